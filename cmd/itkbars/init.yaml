# itkbars configuration. Relative paths are relative to this file.
# As it stands it works on one machine, with stand-ins for the far sides:
#   itkbars simulate cad
#   itkbars simulate bars

# The organisation that runs this gateway.
service:
  ods: RX9
  name: Example Ambulance Service
  service_id: "111111111" # your Directory of Services id
  phone: "01632 960000" # given to a sender when delivery fails

# A listener that other machines can reach needs mutual TLS.
listen:
  itk: # Ambulance Requests from your CAD, or from NHS 111
    address: "127.0.0.1:1879"
    # tls: {cert: server.pem, key: server.key, client_ca: callers.pem, client_names: ["*.oneoneone.nhs.uk"]}
  bars: # BaRS referrals for your CAD, and responses to your own
    address: "127.0.0.1:8443"
  admin: # the console, the admin API, health checks and metrics
    address: "127.0.0.1:8080"
    token_file: admin.token # made at the first start
    # idle_limit: 30m # for single sign-on and roles, see docs/sign-in.md

# The journal, which holds patient data: a SQLite file, or postgres://... for several gateways.
store: itkbars.db
# store_key_file: store.key # encrypts it; make one with: openssl rand -hex 32
# retention_days: 90 # purges old cases; the default keeps all

cad:
  url: "http://127.0.0.1:9001/itk"
  cancel: note # note: a replacement led by CANCELLED BY SENDER. refuse: the sender is told to phone.
  use_cases: [a6t1, a6t2, a6t3] # out of area, call assist, mutual aid
  # reference_pattern: '^L\d{10}$' # the only answers that mean that the CAD has the call
  # mark_repeats: true # if the CAD makes a second incident of a second copy
  # notes: {max_count: 5, max_length: 255} # if the CAD shows only so many, of so many characters

# Every service that you send to or hear from. Your CAD names one by its ODS code.
peers:
  - ods: AMB123
    name: East Ambulance
    service_id: "2222222222"
    bars: {url: "http://127.0.0.1:9002", use_case: a6t1}
  # A clinical assessment service, which validates C3 and C4 calls:
  # - {ods: CAS01, name: County CAS, service_id: "3333333333", bars: {url: "https://cas.example", use_case: a4t1, breach: 20m}}
  # A service that still takes HL7 v3:
  # - {ods: RYD, name: South Ambulance, itk: {url: "https://south.example/itk"}}

# Your own code tables, from: itkbars mappings export mappings
# The built-in ones are defaults, for your clinical safety officer to approve.
# mappings: mappings
