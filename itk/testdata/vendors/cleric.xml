<!-- Invented, in Cleric's style: a 15-minute timestamp, a CN as user name, MessageID equal to trackingid,
     wsu misspelt on the root and rebound lower down, and a Directory of Services address first. -->
<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/" xmlns:wsa="http://www.w3.org/2005/08/addressing" xmlns:itk="urn:nhs-itk:ns:201005" xmlns:wsu="http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utilty-1.0.xsd">
  <soap:Header>
    <wsa:MessageID>00000003-0000-4000-8000-00000000000B</wsa:MessageID>
    <wsa:Action>urn:nhs-itk:services:201005:RequestAmbulanceDispatch-v2-0</wsa:Action>
    <wsa:To>https://cad.example:1880/ambulance</wsa:To>
    <wsa:ReplyTo><wsa:Address>http://www.w3.org/2005/08/addressing/anonymous</wsa:Address></wsa:ReplyTo>
    <wsse:Security xmlns:wsse="http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd">
      <wsu:Timestamp xmlns:wsu="http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd" wsu:Id="00000003-0000-4000-8000-00000000000D">
        <wsu:Created>2026-03-02T10:15:00.123Z</wsu:Created>
        <wsu:Expires>2026-03-02T10:30:00.123Z</wsu:Expires>
      </wsu:Timestamp>
      <wsse:UsernameToken><wsse:Username>CN=sender.example</wsse:Username></wsse:UsernameToken>
    </wsse:Security>
  </soap:Header>
  <soap:Body>
    <itk:DistributionEnvelope>
      <itk:header service="urn:nhs-itk:services:201005:RequestAmbulanceDispatch-v2-0" trackingid="00000003-0000-4000-8000-00000000000B">
        <itk:addresslist>
          <itk:address type="2.16.840.1.113883.2.1.3.2.4.18.44" uri="2222222222"/>
          <itk:address uri="urn:nhs-uk:addressing:ods:AMB123"/>
        </itk:addresslist>
        <itk:auditIdentity>
          <itk:id uri="urn:nhs-uk:identity:ods:Y99001"/>
        </itk:auditIdentity>
        <itk:manifest count="1">
          <itk:manifestitem id="uuid_00000003-0000-4000-8000-00000000000C" mimetype="text/xml" profileid="urn:nhs-en:profile:nhs111AmbulanceRequest-v2-1"/>
        </itk:manifest>
        <itk:senderAddress uri="urn:nhs-uk:addressing:ods:Y99001"/>
        <itk:handlingSpecification>
          <itk:spec key="urn:nhs-itk:ns:201005:interaction" value="urn:nhs-itk:interaction:primaryNHS111RequestforAmbulance-v2-0"/>
        </itk:handlingSpecification>
      </itk:header>
      <itk:payloads count="1">
        <itk:payload id="uuid_00000003-0000-4000-8000-00000000000C">{{payload}}</itk:payload>
      </itk:payloads>
    </itk:DistributionEnvelope>
  </soap:Body>
</soap:Envelope>
