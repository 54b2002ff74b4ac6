<!-- Invented, in Adastra's style: no To, no Security, mustUnderstand on Action, ITK as the default namespace. -->
<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" xmlns:a="http://www.w3.org/2005/08/addressing">
  <s:Header>
    <a:Action s:mustUnderstand="1">urn:nhs-itk:services:201005:RequestAmbulanceDispatch-v2-0</a:Action>
    <a:MessageID>urn:uuid:00000001-0000-4000-8000-00000000000a</a:MessageID>
    <a:ReplyTo><a:Address>http://www.w3.org/2005/08/addressing/anonymous</a:Address></a:ReplyTo>
  </s:Header>
  <s:Body>
    <DistributionEnvelope xmlns="urn:nhs-itk:ns:201005">
      <header service="urn:nhs-itk:services:201005:RequestAmbulanceDispatch-v2-0" trackingid="00000001-0000-4000-8000-00000000000B">
        <addresslist>
          <address uri="urn:nhs-uk:addressing:ods:AMB123"/>
        </addresslist>
        <auditIdentity>
          <id uri="urn:nhs-uk:identity:ods:Y99001"/>
        </auditIdentity>
        <manifest count="1">
          <manifestitem id="uuid_00000001-0000-4000-8000-00000000000C" mimetype="text/xml" profileid="urn:nhs-en:profile:nhs111AmbulanceRequest-v2-0"/>
        </manifest>
        <senderAddress uri="urn:nhs-uk:addressing:ods:Y99001"/>
        <handlingSpecification>
          <spec key="urn:nhs-itk:ns:201005:interaction" value="urn:nhs-itk:interaction:primaryNHS111RequestforAmbulance-v2-0"/>
        </handlingSpecification>
      </header>
      <payloads count="1">
        <payload id="uuid_00000001-0000-4000-8000-00000000000C">{{payload}}</payload>
      </payloads>
    </DistributionEnvelope>
  </s:Body>
</s:Envelope>
