<!-- Invented, in IC24's style: no Security, mustUnderstand on Action and To. -->
<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" xmlns:a="http://www.w3.org/2005/08/addressing">
  <s:Header>
    <a:Action s:mustUnderstand="1">urn:nhs-itk:services:201005:RequestAmbulanceDispatch-v2-0</a:Action>
    <a:MessageID>uuid:00000002-0000-4000-8000-00000000000a</a:MessageID>
    <a:ReplyTo><a:Address>http://www.w3.org/2005/08/addressing/anonymous</a:Address></a:ReplyTo>
    <a:To s:mustUnderstand="1">https://cad.example:1879/itk</a:To>
  </s:Header>
  <s:Body xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
    <toolkit:DistributionEnvelope xmlns:toolkit="urn:nhs-itk:ns:201005">
      <toolkit:header service="urn:nhs-itk:services:201005:RequestAmbulanceDispatch-v2-0" trackingid="00000002-0000-4000-8000-00000000000B">
        <toolkit:addresslist>
          <toolkit:address uri="urn:nhs-uk:addressing:ods:AMB123"/>
        </toolkit:addresslist>
        <toolkit:auditIdentity>
          <toolkit:id uri="urn:nhs-uk:identity:ods:Y99001"/>
        </toolkit:auditIdentity>
        <toolkit:manifest count="1">
          <toolkit:manifestitem id="uuid_00000002-0000-4000-8000-00000000000C" mimetype="text/xml" profileid="urn:nhs-en:profile:AmbulanceRequest-v2-1"/>
        </toolkit:manifest>
        <toolkit:senderAddress uri="urn:nhs-uk:addressing:ods:Y99001"/>
        <toolkit:handlingSpecification>
          <toolkit:spec key="urn:nhs-itk:ns:201005:interaction" value="urn:nhs-itk:interaction:primaryNHS111RequestforAmbulance-v2-0"/>
        </toolkit:handlingSpecification>
      </toolkit:header>
      <toolkit:payloads count="1">
        <toolkit:payload id="uuid_00000002-0000-4000-8000-00000000000C">{{payload}}</toolkit:payload>
      </toolkit:payloads>
    </toolkit:DistributionEnvelope>
  </s:Body>
</s:Envelope>
