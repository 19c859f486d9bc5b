/** Assertions that xmlsec1 signs, so that none of this package's code has a part in them. */
import { run } from "#dev/peers.ts";
import { inFolder } from "./keys.ts";

export const ID_ATTRIBUTE = ["--id-attr:ID", "urn:oasis:names:tc:SAML:2.0:assertion:Assertion"];
const at = (offsetMs) => new Date(Date.now() + offsetMs).toISOString();

export function unsignedAssertion({
  id = "_a1",
  name = "ines@tejo.example",
  method = "bearer",
  holder,
  period = `NotBefore="${at(-60_000)}" NotOnOrAfter="${at(600_000)}"`,
  conditions = "<AudienceRestriction><Audience>urn:test:vault</Audience></AudienceRestriction>",
} = {}) {
  const key = holder && '<KeyInfo xmlns="http://www.w3.org/2000/09/xmldsig#"><X509Data><X509Certificate>' +
      `${holder.cert.replace(/-----.*-----/g, "")}</X509Certificate></X509Data></KeyInfo>`;
  return `<Assertion xmlns="urn:oasis:names:tc:SAML:2.0:assertion" xmlns:xs="http://www.w3.org/2001/XMLSchema"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" ID="${id}" Version="2.0" IssueInstant="${at(0)}">
  <Issuer>https://id.example</Issuer>
  <ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:SignedInfo>
    <ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/>
    <ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha256"/>
    <ds:Reference URI="#${id}"><ds:Transforms>
      <ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/>
      <ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"><InclusiveNamespaces
        xmlns="http://www.w3.org/2001/10/xml-exc-c14n#" PrefixList="xs"/></ds:Transform>
    </ds:Transforms><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue/></ds:Reference>
  </ds:SignedInfo><ds:SignatureValue/><ds:KeyInfo><ds:X509Data/></ds:KeyInfo></ds:Signature>
  <Subject><NameID>${name}</NameID><SubjectConfirmation Method="urn:oasis:names:tc:SAML:2.0:cm:${method}">
    <SubjectConfirmationData Recipient="https://vault.example">${key ?? ""}</SubjectConfirmationData>
  </SubjectConfirmation></Subject>
  <Conditions ${period}>${conditions}</Conditions>
  <AttributeStatement>
    <Attribute Name="roles"><AttributeValue xsi:type="xs:string">clerk</AttributeValue><AttributeValue>auditor</AttributeValue></Attribute>
    <Attribute Name="city"><AttributeValue>Évora</AttributeValue></Attribute>
  </AttributeStatement>
</Assertion>`;
}

export function assertion({ key, cert }, options) {
  return inFolder({ key, cert, xml: unsignedAssertion(options) }, (folder) => {
    return run("xmlsec1", ["--sign", "--privkey-pem", "key,cert", ...ID_ATTRIBUTE, "xml"], folder);
  });
}
