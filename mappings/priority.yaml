# Priorities: Red and Green (HL7 v3) against Ambulance Response Programme (ARP) categories.
# No official crosswalk exists. These are itkbars' defaults, for a site's clinical safety officer to approve.
format: 1

# Every Red and Green code needs a row. Add rows for a CAD's own codes.
# A v3 request that already holds an ARP code keeps it.
v3_to_arp:
  R1: C1
  R2: C2
  G2: C3
  G3: C3
  G4: C4

# Every ARP code needs a row. The value is a code from the table above, or an ARP code.
arp_to_v3:
  C1: R1
  HCP1: R1
  IFT1: R1
  C2: R2
  HCP2: R2
  IFT2: R2
  C3: G2
  HCP3: G2
  IFT3: G2
  C4: G4
  C4T: G4
  HCP4: G4
  HP4T: G4
  IFT4: G4
  C5: G4

# Other ways of writing a code. Case, spaces and hyphens never matter.
spellings:
  RED1: R1
  RED2: R2
  GREEN2: G2
  GREEN3: G3
  GREEN4: G4
  CAT1: C1
  CAT2: C2
  CAT3: C3
  CAT4: C4
  CAT4T: C4T
  CAT5: C5
  CATEGORY1: C1
  CATEGORY2: C2
  CATEGORY3: C3
  CATEGORY4: C4
  CATEGORY5: C5
  HCP4T: HP4T

# For a message with no usable priority.
defaults:
  life_threat: C1 # a BaRS referral with a sign from life-threat.yaml
  otherwise: C2 # unless disposition.yaml knows the disposition
