# NHS Pathways dispositions and their ARP categories, used only when a message has no usable priority.
# No official table is published. These rows are those that the BaRS examples and code systems bear out.
format: 1

dx_to_arp:
  Dx010: C1
  Dx0115: C2
  Dx0116: C2
  Dx0122: C3
  Dx0128: C4
  Dx016: C4
