# Signs of a threat to life in a request. With no usable priority, any one of them gives the
# life_threat default of priority.yaml. Beside a lower priority, it gives a warning.
# A finding matches by its code, or by words that equal a code or a meaning below, in any case.
# A site's file must have nature_of_call and findings. Any other section that it lacks is the built-in
# one. A section that it has replaces the built-in one whole, even if it is empty.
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

# Regular expressions for a whole code, in capitals and without its spaces and hyphens.
code_patterns:
  AMPDS echo: '(0?[1-9]|[1-3][0-9])E(CHO)?[0-9]{1,2}[A-Z]?' # no official source
  Pathways cardiac arrest: SD4212

# From here on, a row is a name and its phrases, with commas between them. In a phrase:
#   a/b    either word         (a/b)  either word, or none      _     any one word
#   NUM    any number          YEAR   1900 to 2099              $     the end of a clause
# Fillers and subjects may stand between its words. Of two phrases that start at one word, the longer wins,
# but one that is no sign never takes the first words of a sign that runs on beyond it.
# Write each word as spellings leaves it: "not" also stands for "isn't", "can't" and "unable".

# Signs that describe the patient now. A history, or a list that is denied, never takes them in.
states:
  not breathing: >-
    not/no/stop/stopped/stopping/ceased/without (now/longer) breathing/breathe/breath/breaths,
    not . breathing, non breathing, notbreathing, not _ or breathing, neither _ or breathing,
    not see/hear/feel/detect/tell/get/take/taking (if/whether) breathing/breathe/breath/air,
    not sure/know/clear/confirm (if/whether) breathing/conscious/alive,
    unsure/unknown/unclear/doubt (if/whether) breathing/conscious/alive, ? breathing $,
    breathing (:) (just) stopped/stop/ceased/absent, breathing (:/?) (caller) (says) no/n/none/nil/false $,
    breathing :/? no/n/unknown/unsure, nil/zero/absent breathing,
    nb $, pt/baby/child/is/and/now nb, nb and/nc, nc nb, ncnb, nbnc, apnoeic, apnoea,
    chest not moving/rising/going, no chest movement/rise, rr/breathing (rate) (:) 0/1/2/3/4/5/6 $,
    not see/feel chest moving/move/rising/rise, no breathing/respiratory effort, no air going/getting, quit breathing,
    breathing not detected/present/seen/felt, last breath
  ineffective breathing: >-
    agonal, gasping, gasps, gurgling, stridor, death rattle, silent chest, suffocating, suffocated,
    barely/hardly/scarcely (able) breathing/breathe, only just breathing, ineffective/inadequate breathing,
    fighting (for) breath/breathe/air, struggling (for) breath/breathe/air,
    breathing (:) ineffective/ineffectively/shallow/slow/slowly/slowing, shallow/slow breathing/breaths,
    occasional/odd breath/breaths/gasp, gaps/pauses (in/between) breathing/breaths, respiratory failure,
    too breathless speak/talk, too tired/weak/exhausted breathe, asthma (attack) not speak/talk,
    breathing (:) irregular/irregularly/erratic/erratically/intermittent/intermittently/abnormal/abnormally/faint/weak/stopping/failing,
    irregular/erratic/intermittent/abnormal/faint/weak/minimal breathing/breaths, breathing not normal/effective/right,
    breathing 1/2/3/4/5/6/7/8 times/per, breathing funny/strangely, rasping, rattling breathing/breaths, gasp, gulping (for) air,
    cheyne stokes, not get/getting (enough) air, not get/getting words out, not make/making sound/noise, clutching (at) throat/neck
  colour: >-
    turning/turned/going/gone/went/is/looks/hes/shes/now/and blue/purple, blue $, blue and, cyanosed, cyanosis, cyanotic,
    blue/purple (in/around/round) lips/face/mouth/baby, lips/face/baby/child (turning/going/gone) blue/purple,
    turning/turned/going/gone/went/is/looks/hes/shes/and grey, grey and, lips (turning/going/gone) grey/dark/black,
    funny/strange/awful colour, blue lipped/tinge/tinged, mottled
  airway: >-
    throat/airway (:) closing/closed/swelling/blocked/obstructed/compromised/compromise, blocked/obstructed/compromised airway,
    tongue (and) (lips/throat/face) swelling/swollen/swelled, swollen/swelling (of) (lips/face) (and) tongue/airway, swelling (of) throat,
    throat (feels/getting/going) tight/tightening/constricting/shut, tight/swollen/closing throat, swallowed tongue, swollen shut
  no pulse: >-
    no/not/without/lost/nil/absent (feel/find/get/detect/palpable/got) pulse/heartbeat/output, pulseless, no heart beat,
    pulse/heartbeat (:/?) absent/lost, pulse/heartbeat (:/?) no/none/nil $, pulse not felt/found/palpable/present,
    heart stopped, heart not beating, no/not (showing) signs/sign (of) life, lifeless, asystole, asystolic, flatlined, flatlining,
    in (cardiac/respiratory/peri/full) arrest, in vf/pea, arresting,
    is/hes/shes/think/thinks/looks/appears/found/possibly/maybe/believed/?/might/may dead/deceased/dying,
    think/thinks/just/possibly/may/might died, has died, died in (_) sleep, not alive, cold and stiff,
    no/not/absent (feel/find/palpable) carotid/circulation, no cardiac output, heart not working/going, stopped heart,
    sudden/unexpected death, passed away $, dropped dead, rigor mortis, stone cold, found (_) body, not moving (and) cold, no life
  resuscitation: >-
    cpr in progress, cpr/bls/als ongoing/started/commenced/underway, doing/giving/performing/started/starting cpr/bls/resus,
    compressions, mouth mouth, rescue breaths, kiss of life, resuscitating, being resuscitated, bagging,
    pumping/pushing/pressing (on) chest, defib/aed attached/applied/used/on/shocked/shocking, using defib/aed,
    shock/shocks delivered/given/advised, shocked by/with defib/aed,
    defibrillated, defibbed, being shocked/ventilated/bagged, giving breaths, trying revive, not revive/revived, life support,
    getting/fetching/fetch/get defib/aed, working on him/her/pt, resus ongoing/started/commenced/underway, resus in progress
  unconscious: >-
    unconscious, unresponsive, unrousable, comatose, coma, out cold, knocked out, non responsive/responding,
    not/stopped (now/longer) conscious/responding/responsive/respond/rousable/awake/reacting,
    no longer conscious/responding/responsive/rousable, not _ or responding/conscious/responsive,
    no response/responses, no unconscious/unresponsive $, not (get) wake/waking/woken/woke/rouse/roused/rousing/awaken/wakened/stir/stirring,
    not come/coming/came/bring round/around, not/never regained/regaining consciousness, not get response,
    conscious/awake/responsive/responding (:/?) no/n $, conscious/awake/responsive :/? no/n,
    gcs (of/:) 3/4/5/6/7/8, avpu (:) u/p, barely/hardly conscious/responsive/responding, losing consciousness,
    only responding/responds/responsive pain, floppy, gone/went/and/baby/child limp, limp and/baby,
    collapsed (and) not moving, motionless,
    collapsed not moving/answering/talking/speaking, not moving $, no movement $, not moving and/or, not get anything out/from, no reaction $,
    difficult/hard/impossible wake/rouse, not with us, in and out of consciousness, slipping away, zero/nil response,
    passed/blacked out (and) still, still (passed) out $, not (open/opening) eyes $, nonresponsive
  fitting: >-
    fitting/seizing/convulsing/seizure/seizures now/again/ongoing/continuing, still fitting/seizing/convulsing,
    having/mid/in/into/active/ongoing (another/epileptic/febrile) fit/fits/seizure/seizures/convulsion/convulsions,
    not/never stop/stopped/stopping fitting/seizing/convulsing/choking, fit/seizure not stop/stopped/stopping,
    fit now/ongoing/lasting, jerking (and) foaming/frothing, foaming/frothing (at) mouth,
    fit for/over (last/past/over) NUM, fit still, fit started, eyes rolled/rolling (back), body (_) shaking/jerking/stiff/rigid,
    shaking/jerking violently, jerking/twitching over/uncontrollably, continuous/prolonged/constant fit/fits/fitting/seizure/seizures
  bleeding: >-
    bleeding (:) heavily/profusely/out/uncontrollably/uncontrolled/badly, spurting, haemorrhaging, exsanguinating,
    blood pumping/pouring/gushing/squirting/spraying/everywhere, pumping/pouring/gushing/squirting (with/out) blood,
    not stop/control bleeding/blood, bleeding/blood (from) (_) not stop/stopping/controlled,
    losing/lost/vomiting lot/lots/loads/pints/litres (of) blood, large amount/amounts (of) blood, pool of blood,
    bleeding lot/lots/loads/everywhere/severely/massively/death, lot/lots/loads/pints/litres/covered (of/in) blood, heavy/heavily bleeding,
    soaked/soaking through (_) towel/towels/dressing/dressings/bandage/bandages, bleeding not (under) control, gushing, bled out,
    bleeding from neck/groin/throat/fistula/artery
  water: >-
    face down in (_) water/pool/bath/river/pond/canal/lake/sea, under water, underwater, submerged, swept away/out,
    fell/fallen/jumped/person/man/woman/child/car/body/found in/into water/river/canal/lake/sea/pond/pool/reservoir/harbour,
    gone under $, bottom of pool, floating in
  birth: >-
    cord (hanging/coming/is) out/showing/visible/presenting/first, cord round/around neck, head (:) out/visible/stuck,
    shoulder/shoulders stuck, feet/foot/bottom (coming) first, baby stuck

# Signs that name an event, and so may also stand in a history. Each row of nature_of_call and findings is one too.
conditions:
  arrest: >-
    cardiac/respiratory/cardiorespiratory/cardiopulmonary/heart/peri/traumatic/vf/pea/witnessed arrest, arrest, arrested, periarrest,
    cardiacarrest, ohca, oohca, rosc, vf, ventricular fibrillation, cpr, bls, resuscitation, resuscitated, cot death,
    witnessed/in/? ca $, ca at, c arrest, code blue, crash call
  choking: >-
    choking, choked/choke/chokes, choked on _, airway obstruction, heimlich, abdominal thrusts, back blows/slaps,
    stuck/lodged in throat/windpipe/airway
  fitting: >-
    fitting, fitted, seizing, convulsing, (epileptic/febrile) seizure/seizures/convulsion/convulsions, fits,
    had/another/epileptic/febrile fit, tonic clonic (seizure/fit), grand mal (seizure/fit)
  status: status epilepticus, in status, back back seizures/fits
  unconscious: unconsciousness, unresponsiveness
  allergy: >-
    anaphylaxis/anaphylactic (shock/reaction), anaphylaxis/anaphylactic (shock/reaction) to _, severe/serious/major/massive allergic reaction,
    epipen given/used/administered, used/given/gave epipen
  neck: >-
    hanging, hanged, hung/hang himself/herself/themselves/themself/self, found hung, ligature, ligatured, noose,
    strangled, strangling, strangulation, asphyxiated, asphyxiation, rope/belt round/around neck,
    cord/cable/scarf/sheet/wire/tie (tied/wrapped) round/around neck, suspended from/by, bag over head, cut down $, hangs/hang self,
    smothered, suffocation
  drowning: drowning, drowned, pulled (out) from/of water/pool/river/pond/canal/lake/sea
  bleeding: >-
    catastrophic/massive/major/severe/arterial/uncontrolled/uncontrollable/dangerous/serious/torrential/profuse bleed/bleeding/haemorrhage,
    catastrophic/massive/major/severe blood loss, cut/severed artery, cut/slit/slashed (own) throat, throat cut/slit/slashed,
    ruptured/burst aneurysm/aaa, tourniquet
  trauma: >-
    stabbed, stab wound/wounds, stabbing $, gunshot, gsw, been/was/man/male/woman/female/pt shot, shot in/himself/herself, impaled,
    electrocuted, electrocution, struck by lightning, hit/struck by train/tram/lorry/hgv/bus, major trauma, polytrauma, ejected,
    arm/leg amputated/severed, traumatic amputation, jumped from/off (_) bridge/building/roof/cliff/balcony/floor,
    fall/fell/fallen from height, trapped/crushed/pinned under, on fire,
    knife/blade (stuck/still) in chest/neck/back/head/stomach/abdomen/belly, knifed, penetrating injury/trauma/wound, run over,
    under train/tram/lorry/bus/car/tractor, fall/fell/fallen (from/off) (_) roof/bridge/cliff/balcony/scaffold/scaffolding,
    crushed by/between, thrown from car/vehicle/motorbike, blast injury/injuries, set alight, decapitated
  birth: cord prolapse, prolapsed cord, shoulder dystocia, breech birth/delivery, eclampsia, eclamptic, pph, postpartum haemorrhage
  stated: life threatening, immediate threat/threats life

# The pre-triage sieve: a sign only if both rows are met. No official source. The codes are SNOMED CT.
sieve:
  unconscious: 419045004, loss of consciousness, lost consciousness, loc, passed out, collapsed
  noisy: 248573009, noisy/noisily breathing, breathing (:) noisy/noisily, snoring, grunting

# What a question may ask. No, or doubt, is a sign for breathing, and half of the sieve for unconscious.
questions:
  breathing: breathing, breathe, pulse, heartbeat, signs of life, 78064003
  unconscious: conscious, awake, responsive, responding

# Phrases that only look like a sign.
harmless:
  breathing: >-
    (no/not/nil/without) breathing problem/problems/difficulty/difficulties/issue/issues/concerns/trouble,
    breathing fast/faster/worse/heavily, not breathe/breathing through/thru nose, sleep apnoea, no pulse oximeter/ox,
    not _ or breathing problem/problems/difficulty/difficulties,
    breathing :/? no problem/problems/difficulty/difficulties/issues/concerns/distress
  arrest: >-
    under/police/house/resisting/during arrest, arrested for/by, arrest warrant,
    cpr (:/?) not (in) progress/needed/required/started/given/done/performed, cpr if/should/training/course/class,
    not for/attempt cpr/resuscitation, dna cpr
  responding: >-
    not responding/respond/responsive (well) antibiotics/treatment/medication/meds/painkillers/paracetamol/dressings/cream/calpol/ibuprofen/steroids/tablets/analgesia/inhaler/inhalers/texts/messages,
    no response (to/from) antibiotics/treatment/medication/painkillers/gp/surgery/pharmacy, gp/surgery/pharmacy not responding,
    knocked out tooth/teeth, tooth/teeth knocked out, self conscious, conscious/awake :/? no loss of consciousness
  hanging: >-
    hanging (out/up) washing/laundry/clothes/curtains/picture/pictures/wallpaper/decorations/lights/basket/baskets/shelf/mirror/door,
    hanging up/around/about, hanging on line/phone/hold, nail/toenail/fingernail/skin/tooth/flap/finger hanging
  fitting: >-
    fitting/fitted (new) carpet/carpets/kitchen/bathroom/shelf/shelves/window/windows/door/tyre/light/boiler/bulb/blind/tiles/flooring/room/with,
    ill/tight/loose/poorly/badly/light/pipe/shop fitting, catheter/pacemaker/coil/stent/icd/cast/dentures/aid/bra/shoe fitted/fitting,
    coughing/sneezing/giggling fit/fits, fit/fits of, seizure/seizures medication/meds/tablets/clinic/plan, anti seizure,
    seizure/fit free, known seizures/fits
  other: >-
    black and blue, out of blue, is/and/now blue badge/inhaler/door/car, bruise/toe/toes/finger/fingers/ankle/foot (gone/going/turned/turning) blue/purple,
    battery/phone (nearly) dead/dying/died, drowning in debt/work, choking hazard/risk, anaphylaxis plan/kit/pen/risk, known anaphylaxis,
    nose bleeding not stop/stopping, pre eclampsia, non life threatening, gasping for drink/tea/cigarette, like/feels on fire,
    arm/leg/hand/foot/finger/shoulder/bowels not moving, foot/toe run over

# Words before a sign that set it aside.
denials: # the next sign, and any that "or" joins to it
  plain: no, not, never, nil, without, neither, no longer, negative for, ruled out
list_denials: # also each condition that is a whole item of the list that follows
  plain: denies, denied, denying, deny
history: # the next condition, and each one that is a whole item of the list that follows
  plain: pmh, pmhx, phx, hx, ho, history, fhx, background, bg, allergies
earlier: # the next condition only
  plain: previous, previously, prev, prior, suffers from/with, prone, survived, died of/from
hypothetical: # the next sign, and any that "or" joins to it
  advice: if, unless, in case, in event, should, watch/look (out) for, prevent, avoid
  risk: risk, epipen/epipens/pen/pens/jext for, worried/scared/afraid might/will/could

# Words after a sign that set it aside.
answers_no: # the codes are SNOMED CT for no and absent
  plain: >-
    no/n/none/nil/false/absent/denied/negative $, ruled out $, ruled out by, excluded, not present/seen/reported $,
    not identified/suspected/declared, not in progress $, 373067005, 2667000
long_ago:
  plain: >-
    abated (in) YEAR, (in) YEAR, (in) january/february/march/april/may/june/july/august/september/october/november/december YEAR,
    yesterday, last week/month/year/summer/winter/spring/autumn/christmas, as child/baby/kid/teenager/toddler, in childhood/past,
    (NUM/few/couple/several/many/some/two/three/four/five/six/ten) days/week/weeks/month/months/year/years ago/back
ended: # for the signs in the rows that the name lists, and no others
  choking: cleared $, now cleared, now clear, dislodged, coughed (it) up/out, stopped choking
  choking, fitting: (now) stopped/finished/ended/resolved $, now stopped/finished/resolved, stopped/finished/resolved now, episode resolved
  choking, fitting, unconscious: fine now, now fine
  fitting: stopped/finished fitting/seizing/convulsing, post ictal, postictal, self terminated/resolved
  fitting, unconscious: >-
    now (fully) awake/conscious/alert/responsive/responding/talking/recovered, awake/conscious/alert/responsive now,
    came/come round/around, regained consciousness, fully recovered

# Words that keep a sign, whatever came before.
relapse: # undoes long_ago and ended
  plain: >-
    started/starting/happening/happened/doing/gone/going/went/off/and/out/same/now (it) again, again now/today $,
    another one/episode, same now/today, restarted, recurred, and now/today $
recent: # undoes history and earlier
  plain: >-
    today, tonight, this morning/afternoon/evening, just now, now $, since,
    (NUM/few) seconds/minutes/hours ago, NUM minutes/hours (history/hx), :/? yes
doubt: # ends a denial or a history
  plain: >-
    ?, query, possible, possibly, maybe, probable, probably, suspected, as if, not ruled/rule/excluded/exclude (out),
    not sure/know/known/clear/tell/say/confirm (if/whether), unsure/unknown/unclear (if/whether),
    asked/asking/check/checked/checking/see/wondering if, 261665006
breaks: # likewise
  plain: but, however, now, then, co, pc, found, presenting

# Words that do not part a denial, a history or an "if" from its sign. A subject parts all but "if".
fillers:
  plain: >-
    a, an, the, any, his, their, its, it, to, of, be, been, being, has, have, had, was, were, does, do, did, can, at, all, up,
    currently, actively, really, even, very, yet, ever, able, appear, appears, appearing, seem, seems, think, thinks, look, looks, like,
    signs, sign, evidence, further, more, reported, obvious, becomes, become, goes, starts, start, develops, recent, that,
    episode, episodes, concerns, re, appeared, seemed, properly, visibly, visible, apparent, fully, completely, almost, getting
subjects:
  plain: he, she, they, pt, him, her, them, hes, shes, theyre, is, are, baby, child, person, you, your

# Each word, and the other ways in which it is typed. Apostrophes are dropped first.
spellings:
  not: isnt, arent, wasnt, aint, cant, cannot, couldnt, wont, wouldnt, doesnt, dont, didnt, hasnt, havent, unable, nt, nto
  or: nor
  colour: color
  grey: gray
  pt: patient, patients, pts, casualty, individual
  breathing: breathin, brthing, brthng, breathng, brething, breething, bthing, respiration, respirations, resps
  respiratory: resp
  unconscious: unco, uncon, uncons, unconc, unconcious, unconsious, unconcius, unconshus, uncouncious
  conscious: concious, consious, consc, conc
  unresponsive: unresp, unresponding
  unrousable: unarousable, unwakeable
  choking: chocking, chokin, choaking, chokeing
  fitting: fiting, fittin, fittng
  seizure: siezure, sezure, seizer, sz
  haemorrhage: hemorrhage, haemorrage, hemorrage, haem
  anaphylaxis: anaphalaxis, anaphylaxsis, anaph
  apnoea: apnea
  apnoeic: apneic
  stop: stops
  stopped: stoped
  defib: defibrillator
  seconds: secs
  minutes: min, mins, minute
  hours: hr, hrs, hour
  weeks: wk, wks
  months: mth, mths
  years: yr, yrs

# Words that are still known with one letter after the first added, lost, changed or swapped.
typos:
  plain: >-
    breathing, unconscious, conscious, unresponsive, responsive, responding, unrousable, cardiac, arrest, respiratory,
    anaphylaxis, anaphylactic, seizure, seizures, convulsing, haemorrhage, compressions, resuscitation, collapsed, cyanosed, ligature
