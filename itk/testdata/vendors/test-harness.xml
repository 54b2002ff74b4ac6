<!-- Invented, in the style of NHS England's test messages: a header of the harness's own, a 10-minute timestamp,
     and _DMS added to the Action and the service. -->
<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/" xmlns:wsa="http://www.w3.org/2005/08/addressing" xmlns:itk="urn:nhs-itk:ns:201005">
  <soap:Header>
    <wsa:MessageID>00000005-0000-4000-8000-00000000000A</wsa:MessageID>
    <wsa:Action>urn:nhs-itk:services:201005:RequestAmbulanceDispatch-v2-0_DMS</wsa:Action>
    <wsa:To>http://127.0.0.1:1879/itk</wsa:To>
    <wsa:From><wsa:Address>http://127.0.0.1:4000/harness</wsa:Address></wsa:From>
    <test:Run xmlns:test="urn:example:harness">17</test:Run>
    <wsse:Security xmlns:wsse="http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd">
      <wsu:Timestamp xmlns:wsu="http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd" wsu:Id="00000005-0000-4000-8000-00000000000D">
        <wsu:Created>2026-03-02T10:15:00Z</wsu:Created>
        <wsu:Expires>2026-03-02T10:25:00Z</wsu:Expires>
      </wsu:Timestamp>
      <wsse:UsernameToken><wsse:Username>test harness</wsse:Username></wsse:UsernameToken>
    </wsse:Security>
  </soap:Header>
  <soap:Body>
    <itk:DistributionEnvelope>
      <itk:header service="urn:nhs-itk:services:201005:RequestAmbulanceDispatch-v2-0_DMS" trackingid="00000005-0000-4000-8000-00000000000B">
        <itk:addresslist>
          <itk:address uri="urn:nhs-uk:addressing:ods:AMB123"/>
        </itk:addresslist>
        <itk:auditIdentity>
          <itk:id uri="urn:nhs-uk:identity:ods:Y99001"/>
        </itk:auditIdentity>
        <itk:manifest count="1">
          <itk:manifestitem id="uuid_00000005-0000-4000-8000-00000000000C" mimetype="text/xml" profileid="urn:nhs-en:profile:IntegratedUrgentCareAmbulanceRequest-v2-1"/>
        </itk:manifest>
        <itk:senderAddress uri="urn:nhs-uk:addressing:ods:Y99001"/>
        <itk:handlingSpecification>
          <itk:spec key="urn:nhs-itk:ns:201005:interaction" value="urn:nhs-itk:interaction:primaryNHS111RequestforAmbulance-v2-0"/>
        </itk:handlingSpecification>
      </itk:header>
      <itk:payloads count="1">
        <itk:payload id="uuid_00000005-0000-4000-8000-00000000000C">{{payload}}</itk:payload>
      </itk:payloads>
    </itk:DistributionEnvelope>
  </soap:Body>
</soap:Envelope>
