<?xml version="1.0" encoding="UTF-8"?>
<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/">
  <soap:Header xmlns:wsa="http://www.w3.org/2005/08/addressing">
    <wsa:MessageID>3BFA885C-14EC-501C-B7D2-168E2AF1A447</wsa:MessageID>
    <wsa:Action>urn:nhs-itk:services:201005:RequestAmbulanceDispatch-v2-0</wsa:Action>
    <wsa:To>http://www.w3.org/2005/08/addressing/anonymous</wsa:To>
    <wsa:ReplyTo>
      <wsa:Address>http://www.w3.org/2005/08/addressing/anonymous</wsa:Address>
    </wsa:ReplyTo>
    <wsse:Security xmlns:wsse="http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd">
      <wsu:Timestamp xmlns:wsu="http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd" wsu:Id="4ABEABE2-067D-5A85-B74D-EB2CCF5C765F">
        <wsu:Created>2026-03-10T14:15:00Z</wsu:Created>
        <wsu:Expires>2026-03-10T14:30:00Z</wsu:Expires>
      </wsu:Timestamp>
      <wsse:UsernameToken>
        <wsse:Username>RX9</wsse:Username>
      </wsse:UsernameToken>
    </wsse:Security>
  </soap:Header>
  <soap:Body>
    <itk:DistributionEnvelope xmlns:itk="urn:nhs-itk:ns:201005">
  <itk:header service="urn:nhs-itk:services:201005:RequestAmbulanceDispatch-v2-0" trackingid="E47AA2C4-36C2-57C7-8CB4-876D4E12DFB5">
    <itk:addresslist>
      <itk:address uri="urn:nhs-uk:addressing:ods:AMB123"/>
    </itk:addresslist>
    <itk:auditIdentity>
      <itk:id uri="urn:nhs-uk:identity:ods:RX9"/>
    </itk:auditIdentity>
    <itk:manifest count="1">
      <itk:manifestitem id="uuid_612B00A2-9823-53B1-8F89-58F6E14178EA" mimetype="text/xml" profileid="urn:nhs-en:profile:nhs111AmbulanceRequest-v2-1"/>
    </itk:manifest>
    <itk:senderAddress uri="urn:nhs-uk:addressing:ods:RX9"/>
    <itk:handlingSpecification>
      <itk:spec key="urn:nhs-itk:ns:201005:interaction" value="urn:nhs-itk:interaction:primaryNHS111RequestforAmbulance-v2-0"/>
    </itk:handlingSpecification>
  </itk:header>
  <itk:payloads count="1">
    <itk:payload id="uuid_612B00A2-9823-53B1-8F89-58F6E14178EA">
      <AmbulanceRequest xmlns="urn:hl7-org:v3" xmlns:npfitlc="NPFIT:HL7:Localisation" classCode="PCPR" moodCode="RQO">
  <code code="828801000000101" codeSystem="2.16.840.1.113883.2.1.3.2.4.15"/>
  <effectiveTime value="20260310141500+0000"/>
  <id root="015874FC-5210-571F-A56D-C3F10F74DEF9"/>
  <author typeCode="AUT" contextControlCode="OP">
    <npfitlc:contentId root="2.16.840.1.113883.2.1.3.2.4.18.16" extension="COCD_TP145200GB01#AssignedAuthor"/>
    <functionCode code="OA" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.178" displayName="Originating Author"/>
    <time value="20260310141500+0000"/>
    <COCD_TP145200GB01.AssignedAuthor classCode="ASSIGNED">
      <code nullFlavor="UNK"/>
      <id root="1.2.826.0.1285.0.2.0.67" extension="555000222333"/>
      <templateId root="2.16.840.1.113883.2.1.3.2.4.18.2" extension="COCD_TP145200GB01#AssignedAuthor"/>
      <assignedPerson classCode="PSN" determinerCode="INSTANCE">
        <name>
          <given>Anwen</given>
          <family>Kestle</family>
        </name>
        <templateId root="2.16.840.1.113883.2.1.3.2.4.18.2" extension="COCD_TP145200GB01#assignedPerson"/>
      </assignedPerson>
      <representedOrganization classCode="ORG" determinerCode="INSTANCE">
        <id root="2.16.840.1.113883.2.1.3.2.4.19.1" extension="RX9"/>
        <name>West Ambulance</name>
        <templateId root="2.16.840.1.113883.2.1.3.2.4.18.2" extension="COCD_TP145200GB01#representedOrganization"/>
      </representedOrganization>
    </COCD_TP145200GB01.AssignedAuthor>
  </author>
  <informationRecipient typeCode="PRCP">
    <npfitlc:contentId root="2.16.840.1.113883.2.1.3.2.4.18.16" extension="COCD_TP145203GB03#IntendedRecipient"/>
    <COCD_TP145203GB03.IntendedRecipient classCode="ASSIGNED">
      <templateId root="2.16.840.1.113883.2.1.3.2.4.18.2" extension="COCD_TP145203GB03#IntendedRecipient"/>
      <representedOrganization classCode="ORG" determinerCode="INSTANCE">
        <id root="2.16.840.1.113883.2.1.3.2.4.19.1" extension="AMB123"/>
        <name>East Ambulance</name>
        <templateId root="2.16.840.1.113883.2.1.3.2.4.18.2" extension="COCD_TP145203GB03#representedOrganization"/>
      </representedOrganization>
    </COCD_TP145203GB03.IntendedRecipient>
  </informationRecipient>
  <pertinentInformation typeCode="PERT">
    <seperatableInd value="false"/>
    <pertinentTraumaFlag classCode="OBS" moodCode="EVN">
      <code code="TM" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.327"/>
      <value nullFlavor="UNK"/>
    </pertinentTraumaFlag>
  </pertinentInformation>
  <pertinentInformation1 typeCode="PERT">
    <seperatableInd value="false"/>
    <pertinentFireFlag classCode="OBS" moodCode="EVN">
      <code code="FR" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.327"/>
      <value nullFlavor="UNK"/>
    </pertinentFireFlag>
  </pertinentInformation1>
  <pertinentInformation2 typeCode="PERT">
    <seperatableInd value="false"/>
    <pertinentSceneSafeFlag classCode="OBS" moodCode="EVN">
      <code code="SC" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.327"/>
      <value nullFlavor="UNK"/>
    </pertinentSceneSafeFlag>
  </pertinentInformation2>
  <pertinentInformation3 typeCode="PERT">
    <seperatableInd value="false"/>
    <pertinentPoliceFlag classCode="OBS" moodCode="EVN">
      <code code="PL" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.327"/>
      <value nullFlavor="UNK"/>
    </pertinentPoliceFlag>
  </pertinentInformation3>
  <pertinentInformation4 typeCode="PERT">
    <seperatableInd value="false"/>
    <pertinentTrappedFlag classCode="OBS" moodCode="EVN">
      <code code="TR" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.327"/>
      <value nullFlavor="UNK"/>
    </pertinentTrappedFlag>
  </pertinentInformation4>
  <pertinentInformation5 typeCode="PERT">
    <seperatableInd value="false"/>
    <pertinentEncounterEvent classCode="ENC" moodCode="EVN">
      <effectiveTime>
        <low value="20260310141005+0000"/>
      </effectiveTime>
      <id root="2.16.840.1.113883.2.1.3.2.4.18.34" extension="WEST-5120" assigningAuthorityName="RX9:West Ambulance"/>
      <text mediaType="text/plain">Cannot finish a sentence.
Inhaler has not helped.</text>
      <informant typeCode="INF" contextControlCode="OP">
        <npfitlc:contentId root="2.16.840.1.113883.2.1.3.2.4.18.16" extension="COCD_TP145007UK03#RelatedEntity"/>
        <COCD_TP145007UK03.RelatedEntity classCode="PRS">
          <code code="22" codeSystem="2.16.840.1.113883.2.1.3.2.4.16.45" displayName="wife"/>
          <telecom use="EC" value="tel:07700900304"/>
          <templateId root="2.16.840.1.113883.2.1.3.2.4.18.2" extension="COCD_TP145007UK03#RelatedEntity"/>
          <relationshipHolder classCode="PSN" determinerCode="INSTANCE">
            <name>
              <given>Nerys</given>
              <family>Oakhanger</family>
            </name>
            <templateId root="2.16.840.1.113883.2.1.3.2.4.18.2" extension="COCD_TP145007UK03#relationshipHolder"/>
          </relationshipHolder>
        </COCD_TP145007UK03.RelatedEntity>
      </informant>
      <location typeCode="LOC">
        <npfitlc:contentId root="2.16.840.1.113883.2.1.3.2.4.18.16" extension="COCD_TP145222GB02#HealthCareFacility"/>
        <COCD_TP145222GB02.HealthCareFacility classCode="ISDLOC">
          <id root="2.16.840.1.113883.2.1.3.2.4.18.41" extension="009990005678"/>
          <templateId root="2.16.840.1.113883.2.1.3.2.4.18.2" extension="COCD_TP145222GB02#HealthCareFacility"/>
          <location classCode="PLC" determinerCode="INSTANCE">
            <addr use="PHYS">
              <streetAddressLine>8 Withy Bank</streetAddressLine>
              <postalCode>ZZ9 8WB</postalCode>
              <additionalLocator>X368598Y409257</additionalLocator>
            </addr>
            <name nullFlavor="NI"/>
            <templateId root="2.16.840.1.113883.2.1.3.2.4.18.2" extension="COCD_TP145222GB02#location"/>
          </location>
        </COCD_TP145222GB02.HealthCareFacility>
      </location>
      <recordTarget typeCode="RCT" contextControlCode="OP">
        <npfitlc:contentId root="2.16.840.1.113883.2.1.3.2.4.18.16" extension="COCD_TP145201GB01#PatientRole"/>
        <COCD_TP145201GB01.PatientRole classCode="PAT">
          <addr use="H">
            <streetAddressLine>8 Withy Bank</streetAddressLine>
            <postalCode>ZZ9 8WB</postalCode>
          </addr>
          <id root="2.16.840.1.113883.2.1.4.1" extension="9990000034"/>
          <telecom value="tel:07700900302"/>
          <templateId root="2.16.840.1.113883.2.1.3.2.4.18.2" extension="COCD_TP145201GB01#PatientRole"/>
          <patientPatient classCode="PSN" determinerCode="INSTANCE">
            <administrativeGenderCode code="1" codeSystem="2.16.840.1.113883.2.1.3.2.4.16.25" displayName="Male"/>
            <birthTime value="19611123"/>
            <name>
              <given>Idris</given>
              <family>Oakhanger</family>
            </name>
            <templateId root="2.16.840.1.113883.2.1.3.2.4.18.2" extension="COCD_TP145201GB01#patientPatient"/>
            <languageCommunication>
              <languageCode code="cy" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.70"/>
              <preferenceInd value="true"/>
              <templateId root="2.16.840.1.113883.2.1.3.2.4.18.2" extension="COCD_TP145201GB01#languageCommunication"/>
            </languageCommunication>
          </patientPatient>
          <providerOrganization classCode="ORG" determinerCode="INSTANCE">
            <id root="2.16.840.1.113883.2.1.3.2.4.19.1" extension="Y99123"/>
            <name>Withy Bank Surgery</name>
            <standardIndustryClassCode code="001" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.289" displayName="GP Practice"/>
            <templateId root="2.16.840.1.113883.2.1.3.2.4.18.2" extension="COCD_TP145201GB01#providerOrganization"/>
          </providerOrganization>
        </COCD_TP145201GB01.PatientRole>
      </recordTarget>
    </pertinentEncounterEvent>
  </pertinentInformation5>
  <pertinentInformation6 typeCode="PERT">
    <seperatableInd value="false"/>
    <pertinentTriageDisposition classCode="OBS" moodCode="EVN">
      <code code="TD" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.419"/>
      <value code="Dx011" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.414" displayName="Emergency ambulance response"/>
    </pertinentTriageDisposition>
  </pertinentInformation6>
  <pertinentInformation7 typeCode="PERT">
    <seperatableInd value="false"/>
    <pertinentAdditionalNotes classCode="OBS" moodCode="EVN">
      <code code="PRC" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.422"/>
      <text>Breathless at rest</text>
    </pertinentAdditionalNotes>
  </pertinentInformation7>
  <pertinentInformation7 typeCode="PERT">
    <seperatableInd value="false"/>
    <pertinentAdditionalNotes classCode="OBS" moodCode="EVN">
      <code code="OAN" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.422"/>
      <text>ARP category: C2 (Cat2 Emergency)</text>
    </pertinentAdditionalNotes>
  </pertinentInformation7>
  <pertinentInformation7 typeCode="PERT">
    <seperatableInd value="false"/>
    <pertinentAdditionalNotes classCode="OBS" moodCode="EVN">
      <code code="SPN" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.422"/>
      <text>Safeguarding Concern: Young child alone with the patient</text>
    </pertinentAdditionalNotes>
  </pertinentInformation7>
  <pertinentInformation7 typeCode="PERT">
    <seperatableInd value="false"/>
    <pertinentAdditionalNotes classCode="OBS" moodCode="EVN">
      <code code="OAN" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.422"/>
      <text>Call log at 14:14: Wife will open the door</text>
    </pertinentAdditionalNotes>
  </pertinentInformation7>
  <pertinentInformation7 typeCode="PERT">
    <seperatableInd value="false"/>
    <pertinentAdditionalNotes classCode="OBS" moodCode="EVN">
      <code code="OAN" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.422"/>
      <text>Other contact: Col Perrin, neighbor, phone 01134960305</text>
    </pertinentAdditionalNotes>
  </pertinentInformation7>
  <pertinentInformation7 typeCode="PERT">
    <seperatableInd value="false"/>
    <pertinentAdditionalNotes classCode="OBS" moodCode="EVN">
      <code code="OAN" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.422"/>
      <text>Triage system: Pathways 45.2
Triage: SG1011 Breathing problems; SD4033 Severe breathlessness</text>
    </pertinentAdditionalNotes>
  </pertinentInformation7>
  <pertinentInformation7 typeCode="PERT">
    <seperatableInd value="false"/>
    <pertinentAdditionalNotes classCode="OBS" moodCode="EVN">
      <code code="OAN" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.422"/>
      <text>Times: clock start (T5) 14:13; call connected (T0) 14:10:05; call answered (T1) 14:10:09</text>
    </pertinentAdditionalNotes>
  </pertinentInformation7>
  <pertinentInformation7 typeCode="PERT">
    <seperatableInd value="false"/>
    <pertinentAdditionalNotes classCode="OBS" moodCode="EVN">
      <code code="OAN" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.422"/>
      <text>Journey id: 9b2d6e14-7f30-4a59-b8c1-03e5d7a2f946
Patient: ethnic category White - British
Staff: Joss Marwood, phone 01632960444</text>
    </pertinentAdditionalNotes>
  </pertinentInformation7>
  <reason typeCode="RSON">
    <seperatableInd value="false"/>
    <justifyingTriageOutcome classCode="OBS" moodCode="EVN">
      <code code="TO" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.328"/>
      <value code="R2" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.329"/>
    </justifyingTriageOutcome>
  </reason>
</AmbulanceRequest>
    </itk:payload>
  </itk:payloads>
</itk:DistributionEnvelope>
  </soap:Body>
</soap:Envelope>
