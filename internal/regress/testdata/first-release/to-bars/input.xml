<?xml version="1.0" encoding="UTF-8"?>
<AmbulanceRequest xmlns="urn:hl7-org:v3" xmlns:npfitlc="NPFIT:HL7:Localisation" classCode="PCPR" moodCode="RQO">
  <code code="828801000000101" codeSystem="2.16.840.1.113883.2.1.3.2.4.15"/>
  <effectiveTime value="20260314093015+0000"/>
  <id root="5B1F6C52-8E0A-4D37-9A41-0C2E7D93B6F4"/>
  <author typeCode="AUT" contextControlCode="OP">
    <npfitlc:contentId root="2.16.840.1.113883.2.1.3.2.4.18.16" extension="COCD_TP145200GB01#AssignedAuthor"/>
    <functionCode code="OA" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.178" displayName="Originating Author"/>
    <time value="20260314093010+0000"/>
    <COCD_TP145200GB01.AssignedAuthor classCode="ASSIGNED">
      <code code="HA1" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.124" displayName="Health adviser"/>
      <id root="1.2.826.0.1285.0.2.0.65" extension="555000111222"/>
      <telecom use="WP" value="tel:01632960111"/>
      <templateId root="2.16.840.1.113883.2.1.3.2.4.18.2" extension="COCD_TP145200GB01#AssignedAuthor"/>
      <assignedPerson classCode="PSN" determinerCode="INSTANCE">
        <name>Priya Lowther</name>
        <templateId root="2.16.840.1.113883.2.1.3.2.4.18.2" extension="COCD_TP145200GB01#assignedPerson"/>
      </assignedPerson>
      <representedOrganization classCode="ORG" determinerCode="INSTANCE">
        <id root="2.16.840.1.113883.2.1.3.2.4.19.1" extension="Y99001"/>
        <name>Wessenden NHS 111</name>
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
      <value value="true"/>
    </pertinentTraumaFlag>
  </pertinentInformation>
  <pertinentInformation1 typeCode="PERT">
    <seperatableInd value="false"/>
    <pertinentFireFlag classCode="OBS" moodCode="EVN">
      <code code="FR" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.327"/>
      <value value="false"/>
    </pertinentFireFlag>
  </pertinentInformation1>
  <pertinentInformation2 typeCode="PERT">
    <seperatableInd value="false"/>
    <pertinentSceneSafeFlag classCode="OBS" moodCode="EVN">
      <code code="SC" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.327"/>
      <value value="false"/>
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
      <value value="false"/>
    </pertinentTrappedFlag>
  </pertinentInformation4>
  <pertinentInformation5 typeCode="PERT">
    <seperatableInd value="false"/>
    <pertinentEncounterEvent classCode="ENC" moodCode="EVN">
      <effectiveTime>
        <low value="20260314092640+0000"/>
        <high value="20260314093000+0000"/>
      </effectiveTime>
      <id root="2.16.840.1.113883.2.1.3.2.4.18.34" extension="WES-0417" assigningAuthorityName="Y99001:Wessenden NHS 111"/>
      <text mediaType="text/plain">Fell from a ladder.
Conscious and breathing.</text>
      <informant typeCode="INF" contextControlCode="OP">
        <npfitlc:contentId root="2.16.840.1.113883.2.1.3.2.4.18.16" extension="COCD_TP145007UK03#RelatedEntity"/>
        <COCD_TP145007UK03.RelatedEntity classCode="PRS">
          <code code="43" codeSystem="2.16.840.1.113883.2.1.3.2.4.16.45" displayName="Daughter"/>
          <telecom use="EC" value="tel:07700900123"/>
          <templateId root="2.16.840.1.113883.2.1.3.2.4.18.2" extension="COCD_TP145007UK03#RelatedEntity"/>
          <relationshipHolder classCode="PSN" determinerCode="INSTANCE">
            <name>
              <given>Siân</given>
              <family>O’Neill</family>
            </name>
            <templateId root="2.16.840.1.113883.2.1.3.2.4.18.2" extension="COCD_TP145007UK03#relationshipHolder"/>
          </relationshipHolder>
        </COCD_TP145007UK03.RelatedEntity>
      </informant>
      <location typeCode="LOC">
        <npfitlc:contentId root="2.16.840.1.113883.2.1.3.2.4.18.16" extension="COCD_TP145222GB02#HealthCareFacility"/>
        <COCD_TP145222GB02.HealthCareFacility classCode="ISDLOC">
          <code code="GDN" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.410" displayName="Garden"/>
          <id root="2.16.840.1.113883.2.1.3.2.4.18.41" extension="009990001234"/>
          <templateId root="2.16.840.1.113883.2.1.3.2.4.18.2" extension="COCD_TP145222GB02#HealthCareFacility"/>
          <location classCode="PLC" determinerCode="INSTANCE">
            <addr use="PHYS">
              <streetAddressLine>14 Quillet Lane</streetAddressLine>
              <postalCode>LS99 1ZZ</postalCode>
              <additionalLocator>X429157Y433804</additionalLocator>
            </addr>
            <name>Behind the shed</name>
            <templateId root="2.16.840.1.113883.2.1.3.2.4.18.2" extension="COCD_TP145222GB02#location"/>
          </location>
        </COCD_TP145222GB02.HealthCareFacility>
      </location>
      <recordTarget typeCode="RCT" contextControlCode="OP">
        <npfitlc:contentId root="2.16.840.1.113883.2.1.3.2.4.18.16" extension="COCD_TP145201GB01#PatientRole"/>
        <COCD_TP145201GB01.PatientRole classCode="PAT">
          <addr use="H">
            <postalCode>LS99 2ZZ</postalCode>
          </addr>
          <id root="2.16.840.1.113883.2.1.4.1" extension="9990000018"/>
          <telecom use="H" value="tel:01134960123"/>
          <templateId root="2.16.840.1.113883.2.1.3.2.4.18.2" extension="COCD_TP145201GB01#PatientRole"/>
          <patientPatient classCode="PSN" determinerCode="INSTANCE">
            <administrativeGenderCode code="1" codeSystem="2.16.840.1.113883.2.1.3.2.4.16.25"/>
            <birthTime value="19540702"/>
            <name>
              <given>Edwin</given>
              <family>Thorne</family>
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
            <name>Quillet Lane Surgery</name>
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
      <value code="Dx011" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.414"/>
    </pertinentTriageDisposition>
  </pertinentInformation6>
  <pertinentInformation7 typeCode="PERT">
    <seperatableInd value="false"/>
    <pertinentAdditionalNotes classCode="OBS" moodCode="EVN">
      <code code="PRC" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.422"/>
      <text>Head injury</text>
    </pertinentAdditionalNotes>
  </pertinentInformation7>
  <pertinentInformation7 typeCode="PERT">
    <seperatableInd value="false"/>
    <pertinentAdditionalNotes classCode="OBS" moodCode="EVN">
      <code code="SPN" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.422"/>
      <text>Takes warfarin</text>
    </pertinentAdditionalNotes>
  </pertinentInformation7>
  <pertinentInformation7 typeCode="PERT">
    <seperatableInd value="false"/>
    <pertinentAdditionalNotes classCode="OBS" moodCode="EVN">
      <code code="LAI" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.422"/>
      <text>Dog loose in the garden &amp; gate is stiff</text>
    </pertinentAdditionalNotes>
  </pertinentInformation7>
  <pertinentInformation8 typeCode="PERT">
    <npfitlc:contentId root="2.16.840.1.113883.2.1.3.2.4.18.16" extension="COCD_TP146050GB01#PermissionToView"/>
    <seperatableInd value="false"/>
    <COCD_TP146050GB01.PermissionToView classCode="OBS" moodCode="EVN">
      <code code="PTV" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.220"/>
      <effectiveTime>
        <low value="20260314"/>
        <high value="20260321"/>
      </effectiveTime>
      <templateId root="2.16.840.1.113883.2.1.3.2.4.18.2" extension="COCD_TP146050GB01#PermissionToView"/>
      <value code="01" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.524"/>
    </COCD_TP146050GB01.PermissionToView>
  </pertinentInformation8>
  <reason typeCode="RSON">
    <seperatableInd value="false"/>
    <justifyingTriageOutcome classCode="OBS" moodCode="EVN">
      <code code="TO" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.328"/>
      <value code="R2" codeSystem="2.16.840.1.113883.2.1.3.2.4.17.329"/>
    </justifyingTriageOutcome>
  </reason>
</AmbulanceRequest>
