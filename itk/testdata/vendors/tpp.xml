<!-- Invented, in TPP's style: no Security, From instead of ReplyTo, itk misbound on the root and rebound lower down. -->
<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/" xmlns:wsa="http://www.w3.org/2005/08/addressing" xmlns:itk="urn:nhs-itk:ns:misbound">
  <soap:Header>
    <wsa:MessageID>00000004-0000-4000-8000-00000000000A</wsa:MessageID>
    <wsa:Action>urn:nhs-itk:services:201005:RequestAmbulanceDispatch-v2-0</wsa:Action>
    <wsa:To>https://cad.example/itk</wsa:To>
    <wsa:From><wsa:Address>https://sender.example/itk</wsa:Address></wsa:From>
  </soap:Header>
  <soap:Body>
    <itk:DistributionEnvelope xmlns:itk="urn:nhs-itk:ns:201005">
      <itk:header service="urn:nhs-itk:services:201005:RequestAmbulanceDispatch-v2-0" trackingid="00000004-0000-4000-8000-00000000000B">
        <itk:addresslist>
          <itk:address uri="urn:nhs-uk:addressing:ods:AMB123"/>
        </itk:addresslist>
        <itk:auditIdentity>
          <itk:id uri="urn:nhs-uk:identity:ods:Y99001"/>
        </itk:auditIdentity>
        <itk:manifest count="1">
          <itk:manifestitem id="uuid_00000004-0000-4000-8000-00000000000C" mimetype="text/xml" profileid="urn:nhs-en:profile:nhs111AmbulanceRequest-v2-0"/>
        </itk:manifest>
        <itk:senderAddress uri="urn:nhs-uk:addressing:ods:Y99001:555000111"/>
        <itk:handlingSpecification>
          <itk:spec key="urn:nhs-itk:ns:201005:interaction" value="urn:nhs-itk:interaction:primaryNHS111RequestforAmbulance-v2-0"/>
        </itk:handlingSpecification>
      </itk:header>
      <itk:payloads count="1">
        <itk:payload id="uuid_00000004-0000-4000-8000-00000000000C">{{payload}}</itk:payload>
      </itk:payloads>
    </itk:DistributionEnvelope>
  </soap:Body>
</soap:Envelope>
