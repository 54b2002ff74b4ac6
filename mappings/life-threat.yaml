# Signs of a threat to life in a BaRS referral. With no usable priority, any one of them gives the
# life_threat default of priority.yaml. Beside a lower priority, it gives a warning.
# A finding matches by its code, or by words that equal a code or a meaning below, in any case.
format: 1

# The national nature-of-call answers.
nature_of_call:
  CHOM: Choking
  CHOP: Choking
  DAHM: Dangerous haemorrhage
  DROM: Drowning
  DROP: Drowning
  FINM: Fitting now
  FINP: Fitting now
  HANM: Hanging
  HANP: Hanging
  HI1M: HCP or IFT category 1
  HI1P: HCP or IFT category 1
  INBM: Ineffective breathing
  MATM: Major trauma
  MACM: Maternity complications
  MEUM: Unconscious, medical
  TRUM: Unconscious, trauma
  SARM: Severe allergic reaction
  ANAP: Anaphylaxis
  AP1P: Arrest or peri-arrest
  ALTP: Life-threatening asthma
  OBEP: Obstetric emergency
  5SHP: Severe haemorrhage, under 5
  16UP: Unconscious, under 16
  UNPP: Unconscious, over 20 weeks pregnant

# SNOMED CT codes, and abbreviations.
findings:
  "1023001": Not breathing
  "87317003": Respiratory arrest
  "410429000": Cardiac arrest
  "89666000": Cardiopulmonary resuscitation
  CPR: CPR in progress
