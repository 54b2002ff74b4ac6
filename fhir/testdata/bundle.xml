<?xml version="1.0" encoding="UTF-8"?>
<Bundle xmlns="http://hl7.org/fhir">
  <type value="collection"/>
  <timestamp value="2024-02-29T10:15:30.1200000+01:00"/>
  <entry>
    <resource>
      <Patient>
        <id value="p1"/>
        <text>
          <status value="generated"/>
          <div xmlns="http://www.w3.org/1999/xhtml"><p class="a">Zoë <b>&amp;</b> Co<br/></p></div>
        </text>
        <contained>
          <Organization>
            <id value="gp"/>
            <name value="Line one&#10;Line &quot;two&quot;&#9;&lt;\&gt;"/>
          </Organization>
        </contained>
        <active value="true"/>
        <name id="n1">
          <given value="Zoë"/>
          <given>
            <extension url="https://example.org/absent">
              <valueCode value="masked"/>
            </extension>
          </given>
          <given id="g3" value=" Ann "/>
        </name>
        <birthDate id="b"/>
        <multipleBirthInteger value="2"/>
        <managingOrganization>
          <reference value="#gp"/>
          <type value="Organization"/>
        </managingOrganization>
      </Patient>
    </resource>
  </entry>
  <entry>
    <resource>
      <QuestionnaireResponse>
        <status value="completed"/>
        <item>
          <linkId value="1"/>
          <item>
            <linkId value="1.1"/>
            <answer>
              <valueDecimal value="1.50"/>
            </answer>
            <answer>
              <valueQuantity>
                <value value="-1.000000000000000000010E-3"/>
              </valueQuantity>
            </answer>
          </item>
        </item>
      </QuestionnaireResponse>
    </resource>
  </entry>
</Bundle>
