# The field catalogue. Each ledger entry cites one of these ids, and docs/mapping.md is made from this file.
# v3 paths leave out wrappers and role templates. Direction is both, to-bars, to-v3 or to-uec.

- id: request-id
  v3: id
  fhir: ServiceRequest.identifier, Bundle.id
  direction: both
  reason: Bundle.id is the id of the case's first request. Towards v3 the carried id is used unless the case has used it already; otherwise the id is derived from the content.
- id: replacement
  v3: replacementOf
  fhir: MessageHeader.reason, ServiceRequest.identifier of use old
  direction: both
  reason: A replacement is an update. One whose original was never seen goes as new, with a note.
- id: update
  v3: the head of the PRC note; OAN note
  fhir: how an update differs from the version before
  direction: to-v3
  reason: The PRC begins UPDATE and names what has changed, and a note gives the new and old values. Where the CAD may hold any of several versions, it is compared with each. Converted alone, an update says that its changes are not known.
- id: earlier-version
  v3: the priority, flags and notes
  fhir: none
  direction: to-v3
  reason: What stands from earlier versions of the call. An update that is silent about a priority or a danger retracts neither, and a note marks the danger as reported earlier.
- id: stage
  v3: code
  fhir: Encounter.status
  direction: both
  reason: Interim is in-progress. Final is triaged, or finished. For a peer that wants the statuses of the assurance simulator, a new referral is triaged with a completed plan, and a note says if triage goes on.
- id: case-id
  v3: EncounterEvent/id
  fhir: Encounter.identifier
  direction: both
  reason: The unique case id comes first. A BaRS case number becomes one, issued by the sender. In the gateway's update of a referral, any further id is on the ServiceRequest.
- id: journey-id
  v3: EncounterEvent/id, or a note
  fhir: Encounter.episodeOfCare
  direction: both
  reason: BaRS needs one, so it is derived if the request has none. Release 2.1 does not define it, so a BaRS sender's goes in a note.
- id: use-case
  v3: the head of the PRC note
  fhir: ServiceRequest.category
  direction: both
  reason: BaRS has no use case for 111 to 999, so the default is a6t1. Call assist and mutual aid lead the PRC. A use case of another application, such as a3t1, is refused.
- id: cancellation
  v3: the head of the PRC note
  fhir: ServiceRequest.status, reasonCode
  direction: to-v3
  reason: v3 has no cancellation, so the PRC begins CANCELLED BY SENDER.
- id: outcome
  v3: the head of the PRC note
  fhir: a final validation response
  direction: to-v3
  reason: The notice gives the change of priority and any ambulance request that was sent apart. Any third Encounter is such a request. It says that no ambulance is needed only for C5, or a disposition that disposition.yaml maps to C5, and only if nothing says otherwise. A completed plan with no category leads with CHECK. An outcome that may be of an older version lowers neither priority nor disposition, and stands nothing down.
- id: request-time
  v3: effectiveTime
  fhir: Bundle.timestamp
  direction: both
  reason: A time with no offset is in Europe/London. One that occurs twice or never is the earlier instant, unless that would put an update before the request that it replaces. An impossible time goes as text.
- id: clock-start
  v3: effectiveTime of the first request; a note
  fhir: CarePlan.period.start, Encounter.statusHistory
  direction: both
  reason: Updates keep the first clock start. v3 has no field for T5, so it goes in a note, in local time; T0, T1 and T2 go in the record. Towards BaRS, a note gives the start of a case that opened more than ten minutes before its request.
- id: case-time
  v3: EncounterEvent/effectiveTime
  fhir: Encounter.period
  direction: both
  reason: Both sides need a start. Towards BaRS a missing one is the clock start; towards v3 it is the earliest of the call's times, the clock start and the time of the message. An end before its start goes as text.
- id: breach-time
  v3: the head of the PRC note
  fhir: ServiceRequest.occurrencePeriod
  direction: both
  reason: A validation request has the time by which it is due. Towards v3 the PRC begins FOR VALIDATION BY.
- id: priority
  v3: reason/justifyingTriageOutcome
  fhir: CarePlan.activity.outcomeCodeableConcept
  direction: both
  reason: By priority.yaml; of several, the most urgent. The v3 code travels beside the ARP code, and is used again only while the two agree. The ARP code goes in a note, or in the record if the v3 code says the same.
- id: priority-default
  v3: reason/justifyingTriageOutcome; a note
  fhir: CarePlan.activity.outcomeCodeableConcept
  direction: both
  reason: With no usable priority, a sign from life-threat.yaml decides, then disposition.yaml, then the default. A category that the sender names in another way, such as "Category 1" in a display, can only raise it. Towards v3, a priority from an earlier version of the call replaces the default, and only something more urgent changes it. There is a warning and a note.
- id: check-priority
  v3: the head of the PRC note; OAN note
  fhir: the presenting complaint; a note
  direction: both
  reason: A stated priority stands even if a sign from life-threat.yaml, or the disposition, is more urgent. The complaint then begins CHECK PRIORITY, and a note quotes the sender's words.
- id: disposition
  v3: TriageDisposition
  fhir: CarePlan.activity.outcomeCodeableConcept
  direction: both
  reason: Dx and AMPDS codes are known by their shape or system. Any other keeps its OID. A Dx code with no wording gets the published one, or else the code again.
- id: discriminator
  v3: ClinicalDiscriminator (3.0); a note
  fhir: CarePlan.activity.outcomeCodeableConcept
  direction: both
  reason: A Pathways pair becomes SG and SD codes. Release 2.1 has no field for them, so they go in a note.
- id: summary
  v3: EncounterEvent/text
  fhir: CarePlan.activity.outcomeCodeableConcept.text
  direction: both
  reason: The triage report, whole. A literal "/n" between spaces is a line break.
- id: triage-system
  v3: a note
  fhir: MessageHeader CDSS extension, CarePlan.author
  direction: both
  reason: Which system triaged the call, and which clinician if any. It goes in the record. v3 does not name the system, so towards BaRS it is cad.triage_system, on validations and on the site's own referrals.
- id: scene-safety
  v3: SceneSafeFlag
  fhir: Flag of category SS
  direction: both
  reason: True is S, false is U, and all else is unknown. Any unsafe flag wins, and its reason is the first note after the complaint. Safe counts only if it is active, unqualified, undisputed by any flag or its own words, and about the incident.
- id: hazard
  v3: TraumaFlag, FireFlag, PoliceFlag, TrappedFlag
  fhir: Flag of category CW; Observation
  direction: both
  reason: BaRS has no codes for these. True is a Flag with the v3 code and plain text, false is an Observation that says no in words too, and unknown is neither. Police contacted (PI) sets the police flag, but not the other way.
- id: flag
  v3: SPN or OAN note
  fhir: any other Flag
  direction: to-v3
  reason: Safeguarding, infection risk, reasonable adjustments and the like, under the name of their category.
- id: complaint
  v3: PRC note
  fhir: Condition, the presenting complaint
  direction: both
  reason: There is always one. It is the Condition of that category, or that the plan addresses; else the nature of call, the symptom group, a threat to life, the request's reason, or the display of an AMPDS, discriminator or Dx code. In a validation request it is CarePlan text.
- id: patient-note
  v3: SPN note
  fhir: Flag of category API
  direction: both
  reason: One Flag for each note, with v3's code for the kind, and the note as its text.
- id: note
  v3: LAI, OAN and RAT notes
  fhir: Communication
  direction: both
  reason: The topic gives the kind of note. In a validation request they are CarePlan text. A call log entry keeps its time.
- id: answers
  v3: OAN note
  fhir: QuestionnaireResponse
  direction: to-v3
  reason: Each question with its answer. The national sieve and nature-of-call answers speak for themselves, so their questions are left out. v3 holds no such answers, so a referral has no QuestionnaireResponse, though NHS England's assurance tests for a6t1 want one.
- id: clinical
  v3: OAN note
  fhir: Observation, Procedure, any other Condition
  direction: to-v3
  reason: Such as CPR, estimated age and birth sex. Any status but a plain one leads, in capitals.
- id: task
  v3: OAN note
  fhir: Task
  direction: to-v3
  reason: What is asked for, and by when.
- id: allergy
  v3: SPN note
  fhir: AllergyIntolerance
  direction: to-v3
  reason: One that is refuted, inactive or entered in error says so first.
- id: medication
  v3: SPN note
  fhir: MedicationStatement
  direction: to-v3
  reason: With its dosage. One that is stopped or not taken says so first.
- id: gazetteer
  v3: location/id, addr/addressKey
  fhir: Location extension (UPRN, PAF), Location.identifier
  direction: both
  reason: Leading zeros are kept, and the UPRN comes first. Ordnance Survey ids and UDPRNs are identifiers.
- id: coordinates
  v3: location/addr/additionalLocator
  fhir: Location extension (eastings, northings), Location.position
  direction: both
  reason: A British grid reference also gives a WGS84 position; one with an Irish postcode gives none, and goes as text. Towards v3 a plausible grid reference comes first, then the position. Latitude and longitude are swapped, with a warning, only if that alone lands in the UK.
- id: incident-address
  v3: location/addr
  fhir: Location.address
  direction: both
  reason: Line for line. House number and street share a line and keep their parts in extensions. A line that is a postcode also fills postalCode.
- id: place
  v3: location/code, name, addr/desc
  fhir: Location.physicalType, name, description
  direction: both
  reason: The kind of place, its name and directions. A location that the sender has not confirmed gets a note. Towards BaRS, an interim location with no gazetteer id has no status.
- id: other-location
  v3: LAI note
  fhir: what3words, accuracy, any other Location
  direction: to-v3
  reason: v3 has one location. A rendezvous point comes first in the note. A caller's address is left out where it only repeats the incident's.
- id: contact
  v3: PatientRole/telecom
  fhir: Patient.contact (self)
  direction: both
  reason: The holder of the EC number has rank 1, then the caller, then the patient. The first phone of rank 1 is the EC number.
- id: caller
  v3: informant
  fhir: Patient.contact
  direction: both
  reason: The relationship is by relationship.yaml; towards v3, one with no code there is 98, not known. Towards v3 the informant is whoever holds the EC number, if that is not the patient, or else the contact marked as informant.
- id: service-contact
  v3: author or callBackContact telecom
  fhir: Patient.contact
  direction: to-bars
  reason: BaRS needs a rank 1 contact. With no number for the patient or caller it is the sending service, labelled as that.
- id: other-contact
  v3: OAN note
  fhir: any other Patient.contact, RelatedPerson
  direction: to-v3
  reason: In order of rank. A number or contact that may be out of date is never the EC number.
- id: patient-id
  v3: PatientRole/id
  fhir: Patient.identifier
  direction: both
  reason: An NHS number is verified only where the source says so, and it passes its check. Version 1 of a validation request allows no other status, so there an unverified one goes under its v3 OID. A bad check digit, or a second number, gives a warning and a note. A patient with no id gets a derived local one.
- id: patient-name
  v3: patient/name
  fhir: Patient.name
  direction: both
  reason: The first name is marked official, unless it has a use or another is the legal name. A name in plain text is never split.
- id: patient-sex
  v3: patient/administrativeGenderCode
  fhir: Patient.gender
  direction: both
  reason: 1 male, 2 female, 0 unknown, 9 other.
- id: patient-birth
  v3: patient/birthTime
  fhir: Patient.birthDate
  direction: both
  reason: The precision is kept. A time of day goes in the birthTime extension.
- id: patient-address
  v3: PatientRole/addr
  fhir: Patient.address
  direction: both
  reason: As for the incident. An old address goes as text.
- id: language
  v3: patient/languageCommunication
  fhir: Patient.communication
  direction: both
  reason: The code gets its English name as display. Mode and proficiency go in the proficiency extension, with HL7's displays.
- id: gp-practice
  v3: PatientRole/providerOrganization
  fhir: Patient.generalPractitioner
  direction: both
  reason: v3 needs an ODS code; a practice without one goes as text.
- id: patient-details
  v3: OAN note
  fhir: the rest of Patient
  direction: to-v3
  reason: Ethnic category and religion go in the record. A record of death goes among the warnings.
- id: permission
  v3: PermissionToView
  fhir: Observation
  direction: both
  reason: Permission to view records is not the BaRS Consent.
- id: consent
  v3: none
  fhir: Consent
  direction: both
  reason: Every BaRS request has implied consent to direct care, and an ambulance request implies the same. Any other consent goes as text.
- id: author
  v3: author
  fhir: Practitioner, PractitionerRole, Organization, ServiceRequest.authoredOn
  direction: both
  reason: The first author who is not a device. Other authors go as text. v3 wants an id or a role code, so an author with neither gets a local id, which is UNKNOWN if the sender gave none.
- id: recipient
  v3: informationRecipient
  fhir: Organization, HealthcareService
  direction: both
  reason: The first recipient's organisation. A receiver gets no note of its own other names and ids.
- id: endpoint
  v3: none; a note of the sender
  fhir: MessageHeader.source, destination
  direction: both
  reason: Service ids come from the configuration. With none, the ODS code stands in, with a warning. Endpoints and software versions only route the message.
- id: other-party
  v3: OAN note
  fhir: any other Practitioner, PractitionerRole, Organization, HealthcareService
  direction: to-v3
  reason: People and organisations that v3 has no place for.
- id: caution
  v3: the head of the PRC note
  fhir: modifierExtension, doNotPerform or an unusual status on the request, call, plan, patient or location
  direction: to-v3
  reason: What may change the meaning of the request must be read first. A plan in doubt cannot lower the priority.
- id: leftover
  v3: anything else; OAN note
  fhir: Communication; anything else
  direction: both
  reason: Whatever no other rule has taken, known or not, goes as labelled text. Only what is known to be record-keeping goes in the last note, For the record.
- id: note-limit
  v3: every note
  fhir: whatever does not fit
  direction: to-v3
  reason: With cad.notes set, notes are packed and split to fit. The record is given up first, and dangers and notices never. The last note says that there is more.
- id: rewrite
  v3: any field
  fhir: none
  direction: to-v3
  reason: From v3 to v3, each value keeps its place. What release 2.1 cannot hold goes in a note.

# Rules that only ignore a value, or only add one.

- id: v3-structure
  v3: class, mood and type codes, template ids, fixed codes
  fhir: none
  direction: both
  reason: The same in every request.
- id: null-flavor
  v3: any nullFlavor
  fhir: an absent element
  direction: both
  reason: Unknown stays unknown. FHIR leaves it out, whatever the flavour.
- id: bars-structure
  v3: none
  fhir: ids, fullUrls, meta, extension URLs, event and class codes
  direction: both
  reason: They hold the bundle together and say nothing about the incident.
- id: reference
  v3: none
  fhir: a reference to the patient, call, incident or author
  direction: to-v3
  reason: A v3 request has one of each.
- id: code-wording
  v3: the national OID of a value that goes as text
  fhir: a coding's system, and its code or display
  direction: both
  reason: The meaning is shown once, by a v3 code or in words. Towards BaRS every coding has a display, which is the code again if no meaning is known.
- id: status
  v3: none
  fhir: a plain status or intent, such as active or final
  direction: to-v3
  reason: It is what a reader assumes.
- id: use
  v3: none
  fhir: rank, the use of the EC number or of a usual name, the type of an address
  direction: to-v3
  reason: Order shows the rank. The EC number is marked EC alone, since a CAD may compare the whole attribute.
- id: repeat
  v3: none
  fhir: a name or address in full, a position beside a grid reference, a value that another gives
  direction: to-v3
  reason: It says again what has been mapped.
- id: same-time
  v3: none
  fhir: the time at which something was recorded
  direction: to-v3
  reason: Left out only if it is, to the second, the time of the request.
- id: implausible-grid
  v3: none
  fhir: eastings and northings
  direction: to-v3
  reason: A grid reference that cannot be real gives way to a position in the UK, with a warning.
- id: questionnaire-form
  v3: none
  fhir: Questionnaire
  direction: to-v3
  reason: A blank form. Its list of possible answers would read as findings.
- id: generated-narrative
  v3: none
  fhir: text.div of status generated
  direction: to-v3
  reason: By its status it holds nothing that the resource does not. Any other narrative goes as text.
- id: binary
  v3: none
  fhir: base64 content that is not plain text
  direction: to-v3
  reason: A note says that it was sent, with a warning.
- id: receiver-encounter
  v3: none
  fhir: the id, status and times of an Encounter that is not the sender's
  direction: to-v3
  reason: An update echoes the receiver's own record back to it.
- id: outcome-echo
  v3: any field of the original request
  fhir: what a validation response repeats
  direction: to-v3
  reason: The original request stands, whatever status the response gives it. Where the response has another place, patient or caller, a note says so.

# Between the UEC Connect validation request (STU3) and BaRS. Where they differ, fhir gives STU3 and then BaRS.
- id: uec-structure
  v3: none
  fhir: ids, fullUrls, profiles, references and extension URLs
  direction: both
  reason: They hold the bundle together and say nothing about the incident. An id that is no UUID is replaced by a derived one.
- id: uec-copy
  v3: none
  fhir: any element that both releases have
  direction: both
  reason: It is copied, under its new name or code system if it has one. A resource whose status, value or modifier does not fit goes whole as text.
- id: uec-identity
  v3: none
  fhir: Bundle.id, the time of the message
  direction: both
  reason: Bundle.id is kept if it is a UUID. MessageHeader.timestamp is Bundle.timestamp.
- id: uec-stage
  v3: none
  fhir: message event type and Task.status; MessageHeader.reason and ServiceRequest.status
  direction: both
  reason: A cancelled Task is a revoked request, and a delete one entered in error. A message that leaves in doubt whether it is live is refused.
- id: uec-request
  v3: none
  fhir: Task and ReferralRequest; ServiceRequest
  direction: both
  reason: The two STU3 resources make one request, of use case a4t1 by default.
- id: uec-encounter
  v3: none
  fhir: Encounter
  direction: both
  reason: The case id is the identifier, or else the id. A status that the other standard does not allow becomes triaged, and goes as text.
- id: uec-journey
  v3: none
  fhir: EpisodeOfCare.id; Encounter.episodeOfCare
  direction: both
  reason: The journey id is kept if it is a UUID. Otherwise one is derived, and the original goes as text.
- id: uec-triage
  v3: none
  fhir: ReferralRequest.reasonCode, Parameters, CarePlan
  direction: both
  reason: Pathways, AMPDS and ARP codes become outcomes of the plan. Towards STU3 they are also the reasons for the referral.
- id: uec-wording
  v3: none
  fhir: the fixed words of the plan, the next activity and the scene safety category
  direction: to-bars
  reason: They say only what kind of message or resource this is.
- id: uec-times
  v3: none
  fhir: Task.restriction, ReferralRequest.authoredOn and occurrence
  direction: both
  reason: The time limit is the breach time, and the time of the disposition is the clock start. The dispatch breach time goes to BaRS as text, and towards STU3 is worked out from the category.
- id: uec-urgency
  v3: none
  fhir: a text in the CarePlan
  direction: to-uec
  reason: A referral, or a call of category 1 or 2, that is written as a validation request says so.
- id: uec-contact
  v3: none
  fhir: RelatedPerson, Patient.telecom; Patient.contact
  direction: both
  reason: The person to call back is the contact of rank 1.
- id: uec-location
  v3: none
  fhir: address keys; the location extension
  direction: both
  reason: UPRN, PAF key, eastings, northings and what3words keep their values.
- id: uec-scene
  v3: none
  fhir: Flag
  direction: both
  reason: A scene safety Flag gets the BaRS category and code. Its words are read by the same rule as a BaRS Flag's, and words alone never make a scene safe.
- id: uec-party
  v3: none
  fhir: sender, responsible, Task.owner, endpoints, the triage software
  direction: both
  reason: The owner of the Task is the receiver. Service ids come from the configuration.
- id: uec-consent
  v3: none
  fhir: Consent
  direction: both
  reason: BaRS requires implied consent to direct care, and STU3 does not. Any other Consent goes as text.
- id: uec-list
  v3: none
  fhir: List
  direction: to-bars
  reason: It is an index of what the message holds anyway.
- id: uec-leftover
  v3: none
  fhir: anything else; a text in the CarePlan
  direction: both
  reason: Whatever no other rule has taken, known or not, goes as labelled text, behind its status or modifier.
