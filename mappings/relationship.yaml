# The caller's relationship to the patient: the v3 code, then an HL7 RoleCode and its meaning.
# The v3 code always travels as well. Towards v3, the lowest code with a given RoleCode is used.
format: 1

v3_to_role:
  "01": SPS spouse
  "02": DOMPART domestic partner
  "03": PRN parent
  "05": GUARD guardian
  "06": PRNFOST foster parent
  "07": STPPRN step parent
  "09": CHILD child
  "12": MTH mother
  "13": FTH father
  "14": SIS sister
  "15": BRO brother
  "16": FAMMEMB family member
  "21": ONESELF self
  "22": WIFE wife
  "23": HUSB husband
  "24": MGRFTH maternal grandfather
  "25": MGRMTH maternal grandmother
  "26": PGRFTH paternal grandfather
  "27": PGRMTH paternal grandmother
  "28": GRNDSON grandson
  "29": GRNDDAU granddaughter
  "30": AUNT aunt
  "31": UNCLE uncle
  "32": NIECE niece
  "33": NEPHEW nephew
  "34": STPMTH stepmother
  "35": STPFTH stepfather
  "36": STPSON stepson
  "37": STPDAU stepdaughter
  "42": SONC son
  "43": DAUC daughter
  "44": GRPRN grandparent
  "45": GRNDCHILD grandchild
  "46": FRND unrelated friend
  "47": NBOR neighbor
