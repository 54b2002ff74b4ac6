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

# Words that do the same work. A phrase, or a later class, takes in all of them with @name.
classes:
  mark: ":, ?, query"
  breath: breathing, breathe, breath, breaths, breathes, breathed
  sense: see, seen, hear, heard, feel, felt, find, found, detect, tell, get, got, notice, locate, obtain, palpate, take, taking, taken, draw, drawing, catch, feeling, finding, show, showing
  sure: sure, know, knows, known, certain, clear, confirm, convinced, confident, say, tell, idea, believe, establish, ascertain, check
  judge: >-
    think, thinks, believe, believes, reckon, reckons, look, looks, seem, seems, appear, appears, sound, sounds, see, hear, feel, tell, confirm, sure, certain, know, say
  worried: worried, scared, afraid, concerned, frightened, anxious, fears
  nobody: nobody, noone, nothing, none, neither
  unsure: unsure, unknown, unclear, uncertain, unconfirmed, doubt, doubts, doubtful
  awake: conscious, awake, responsive, responding, respond, responds, rousable, reacting, react, reacts, reactive
  wake: wake, waking, woken, woke, waken, wakened, awaken, awakened, awoken, rouse, roused, rousing, arouse, stir, stirring
  barely: barely, hardly, scarcely
  failing: >-
    ineffective, ineffectively, inadequate, shallow, shallower, slower, weaker, fainter, less, slow, slowly, slowing, slowed, irregular, irregularly, erratic, erratically, intermittent,
    intermittently, abnormal, abnormally, faint, weak, weakly, minimal, sporadic, infrequent, occasional, occasionally, rattling, rattly, failing, fading
  turn: turning, turned, turns, going, gone, went, goes, is, looks, looking, hes, shes, theyre, now, and, all, bit
  blue: blue, bluer, blueing, blueness, violet, blueish, bluish, bluey, purple, dusky, navy
  face: lips, lip, face, mouth, tongue, baby, newborn, infant
  limb: >-
    arm, arms, leg, legs, hand, hands, foot, feet, finger, fingers, fingertip, thumb, toe, toes, ankle, ankles, wrist, knee, elbow, shoulder, shin,
    calf, hip, heel, limb, nail, toenail, fingernail
  side: left, right, l, r, one, both, lower, upper, injured, big, little
  airway: throat, airway, airways, windpipe, trachea, tracheostomy, trachy, trache, trach, laryngectomy, gullet
  shut: >-
    closing, closed, closes, shut, shutting, swelling, swollen, swelled, blocked, blocking, blockage, obstructing, obstructed, occluded, compromised, compromise, tight,
    tightening, tightness, constricting, constricted, narrowing, tighter, narrower, blocks
  swell: swelling, swollen, swelled, swells, puffed, puffing, ballooning, oedema, ballooned, puffy, swell
  pulse: pulse, pulses, heartbeat, output, carotid, circulation
  cpr: cpr, bls, als, resus, resusing, resuscitation, tcpr, compressions
  seizure: seizure, seizures, convulsion, convulsions
  fit: "@seizure, fit, fits"
  fitting: fitting, seizing, convulsing, seizuring
  shake: shaking, jerking, twitching, thrashing, spasming, jolting, juddering
  bleed: bleed, bleeds, bleeding, haemorrhage, bloodloss
  pour: pumping, pouring, gushing, squirting, spraying, spurting, streaming, flooding, pulsing, pulsating, pooling, jetting, hosing, pissing
  huge: >-
    catastrophic, cat, massive, major, severe, arterial, uncontrolled, uncontrollable, dangerous, serious, torrential, profuse, heavy, large, huge,
    significant, extensive, big, excessive, unstoppable
  grave: catastrophic, massive, major, severe, serious, critical, extensive, horrific, devastating, unsurvivable
  lots: >-
    lot, lots, loads, pint, pints, litre, litres, much, pool, pools, puddle, bucket, buckets, bowl, bowls, bowlful, bowlfuls, cupful, cupfuls, cups, mugful,
    jug, jugs, gallons, masses, tons, copious, full
  halt: stop, stopped, stopping, control, controlled, stem, stemmed, staunch, slow, slowing, ease, easing
  water: >-
    water, river, canal, lake, sea, pond, pool, reservoir, harbour, dock, docks, quarry, weir, loch, lock, stream, marina, estuary, surf, slurry, ocean, brook,
    creek, waterway, flood, floodwater, waves, tide, thames, lido
  cord: >-
    rope, belt, cord, cable, scarf, sheet, wire, tie, lace, laces, shoelace, string, flex, chain, lead, strap, something, tights, bedsheet, ties, wires, cords,
    ribbon, twine, hose, sheets, bedding, clothing, lanyard
  height: >-
    roof, bridge, building, cliff, balcony, scaffold, scaffolding, crane, tower, flyover, parapet, rooftop, multistorey, viaduct, height, storey, storeys,
    cliffs, pier, pylon, mast, turbine, silo, skylight, shaft, overpass, footbridge, ledge, ravine
  heavy: train, tram, tube, lorry, hgv, bus, truck, tractor, forklift
  vehicle: "@heavy, car, cars, van, vehicle, taxi, coach, motorbike, motorcycle, quad, digger, dumper, trailer, jcb, 4x4"
  rider: pedestrian, ped, cyclist, motorcyclist, biker, rider, motorbike, motorcycle, moped, bike, scooter
  machine: machine, machinery, chipper, baler, auger, conveyor, lathe, crusher, compactor, shredder, rollers, pto, propeller
  weight: "@vehicle, @machine, tree, wall, horse, pallet, bricks, beam"
  topple: fell, fallen, rolled, landed, overturned, toppled, dropped, collapsed
  weapon: knife, machete, axe, hatchet, sword, cleaver, screwdriver, crossbow, arrow, bullet, shotgun, gun, rifle, firearm, chainsaw
  fall: fall, fell, fallen, falling, jumped, leapt, plunged, plummeted, dropped, thrown, pushed
  high: 15, 16, 17, 18, 20, 25, 30, 35, 40, 45, 50, 60, 70, 80, 100, fifteen, twenty, thirty, forty, fifty # feet, or per cent burnt
  early: 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33 # weeks pregnant
  sats: sats, spo2, saturation, saturations, o2
  low: 40, 45, 50, 51, 52, 53, 54, 55, 56, 57, 58, 59, 60, 61, 62, 63, 64, 65, 66, 67, 68, 69, 70, 71, 72, 73, 74, 75, 76, 77, 78, 79 # sats
  trunk: chest, neck, back, head, stomach, abdomen, abdo, belly, torso, throat, groin, heart
  allergen: >-
    nut, nuts, peanut, peanuts, cashew, cashews, walnut, walnuts, almonds, shellfish, prawn, prawns, seafood, sesame, satay, kiwi, egg, latex, penicillin,
    amoxicillin, contrast, vaccine, vaccination, jab, almond, hazelnut, hazelnuts, pistachio, pecan, eggs, fish, crab, lobster, mussels, soya, dairy,
    antibiotic, infusion
  pen: epipen, epipens, jext, emerade, adrenaline, autoinjector
  remedy: >-
    antibiotics, abx, treatment, medication, medications, medicine, meds, painkillers, paracetamol, dressings, cream, creams, calpol, ibuprofen,
    steroids, tablets, analgesia, inhaler, inhalers, physio, therapy, laxatives, antihistamines, antihistamine, drops, gaviscon, codeine, chemo, usual, otc,
    morphine, oramorph, naproxen, tramadol, cocodamol, diclofenac, aspirin, nurofen, gtn, sumatriptan, amoxicillin, penicillin, trimethoprim, nitrofurantoin,
    flucloxacillin, doxycycline, omeprazole, diuretics, antiemetics, antidepressants, ointment
  contact: texts, text, messages, message, calls, call, callback, phone, email, emails, letters, voicemail
  service: gp, surgery, pharmacy, dentist, clinic, hospital, council, landlord, agency
  trouble: problem, problems, difficulty, difficulties, diff, diffs, issue, issues, concern, concerns, trouble, distress, complaints, symptoms, changes
  thing: >-
    washing, laundry, clothes, curtain, curtains, picture, pictures, wallpaper, decorations, lights, light, basket, baskets, shelf, shelves, mirror, door,
    doors, carpet, carpets, kitchen, bathroom, window, windows, tyre, tyres, boiler, bulb, blind, blinds, tiles, flooring, cupboard, cabinet, wardrobe, coat,
    frame, tv, gate, fence, radiator, lightbulb, bunting, shower, sink, worktop, alarm
  device: >-
    catheter, pacemaker, coil, stent, stents, icd, cast, plaster, dentures, denture, aid, aids, bra, shoe, shoes, brace, braces, crown, implant, splint, boot,
    tube, peg, stoma, bag, line, pump, glasses, lens, pessary, mask, defib
  few: few, couple, several, many, some, one, two, three, four, five, six, seven, eight, nine, ten, twelve, fifteen, twenty, thirty
  month: >-
    january, february, march, april, may, june, july, august, september, october, november, december, jan, feb, mar, apr, jun, jul, aug, sep, sept, oct, nov, dec
  day: monday, tuesday, wednesday, thursday, friday, saturday, sunday

# From here on, a row is a name and its phrases, with commas between them. In a phrase:
#   a/b    either word         (a/b)  either word, or none      _     any one word
#   NUM    any number          YEAR   1900 to 2099              $     the end of a clause
#   @name  any word of a class        ~      in a sign, up to four words with no mark, denial or reassuring word among them
#   ?      the end of a question, as in "choking? no"           query a query mark, as in "?choking"
# Fillers and subjects may stand between its words. Of two phrases that start at one word, the longer wins,
# but one that is no sign never takes the first words of a sign that runs on beyond it.
# Write each word as spellings leaves it: "not" also stands for "isn't", "can't" and "unable".

# Signs that describe the patient now. A history, or a list that is denied, never takes them in.
states:
  breathing: >-
    not/no/stop/stopped/stopping/ceased/quit/without/non/nil/zero/absent (now/longer/spontaneous/normal/effective/detectable) @breath,
    not . breathing, n or breathing, not/neither _ or breathing, not/no (_) br $, not @sense (if/whether) @breath/air,
    not/no @sure (if/whether) (still) breathing/conscious/alive, @unsure (if/whether) (still) breathing/conscious/alive,
    query (if/still) breathing/alive $, query breathing and/or/query, collapsed breathing ? $, breathing (@mark) (just/now) stopped/stop/ceased/absent,
    breathing (normally/status) (@mark) (caller) (says) no/n/none/nil/false/negative/nope/not $, breathing n, breathing (normally) @mark no/n/nope,
    breathing (status) (@mark) @unsure, breathing (@mark) not sure/know/known/so/confirmed/detected/detectable/present/seen/felt, breathing @mark not tell,
    nb $, pt/baby/child/is/and/now nb, nb and/nc, nc nb, ncnb, nbnc, apnoeic, apnoea, apnoeas,
    chest not moving/rising/going/move/rise, no chest/respiratory/breathing movement/movements/rise/effort/efforts/sounds, no rise and/or fall,
    no movement/rise (in/from) chest, not @sense chest moving/move/rising/rise/going/movement, no air going/getting/entry/coming, last breath,
    rr/breathing/respiratory (rate) (:) (only/about/is/down) 0/1/2/3/4/5/6/7/8 $, rr (:) 0/1/2/3/4/5/6/7/8, respiratory/breathing rate (:) 0/1/2/3/4/5/6/7/8,
    not started/begun/taken (first) @breath, not @judge ~ breathing/alive, not @judge ~ is/hes/shes/theyre breathing/alive, @unsure/@nobody ~ breathing/alive $,
    not @sense ~ breathing $, breathing ~ stopped/ceased $, 0 @breath, no/not ~ rise/rising and/or fall/falling, chest (gone) still $,
    not ~ chest move/moving/rise/rising, may/might not breathing, breathing @mark not @judge, breathing @mark maybe/possibly/perhaps/hard/difficult/dk/unk,
    not respiring/ventilating/oxygenating, no air $, stopped/ceased/given ~ @breath $, no/not ~ effort/attempt breathe,
    ventilator/vent ~ failed/failure/stopped/off/disconnected/broken, not breathing through/from nose or mouth, not breathing _ enough,
    tummy/stomach/belly not moving/rising/going up, no air moving/movement, not moving/shifting air, @breath (and) then nothing, breathing ~ cutting out,
    breathing gone $, not taking (in) air
  ineffective breathing: >-
    agonal, gasping, gasps, gasp, gurgling, stridor, death rattle, silent chest, suffocating, suffocated, asphyxiating, rasping, cheyne stokes/stoking,
    @barely (still/taking) @breath, only just breathing, fighting/struggling/battling/gulping/grasping (for/get/take/draw/catch) (every/each) @breath/air,
    @breath (@mark) (now/gone/going/so/too/only/quite/much) @failing/stopping/funny/strangely/strange/weird/weirdly/oddly, @failing/odd/funny/strange @breath,
    gaps/pauses/gap/pause/time (in/between) @breath, @breath ~ far between/apart, @breath ~ every NUM/@few/so/now, breathing (keeps) stopping/pausing/stop,
    respiratory failure/depression, too breathless speak/talk, too tired/weak/exhausted breathe, breathing not normal/effective/right/adequate,
    breathing (only/about) 1/2/3/4/5/6/7/8/once/twice times/per/minutes/breaths, 1/2/3/4/5/6/7/8 breaths per/minutes, fish out water, guppy breathing,
    not/@barely get words/word out, not make/making sound/noise, clutching/grabbing/clawing/holding (at) throat, clutching neck,
    @sats (:) (only/now/dropped/dropping/down/about/below/under) @low, breathing (@mark) (only) @barely/just $,
    breathing @mark struggling/little/bit/slightly/sometimes/poorly/badly, breathing ~ @failing/stopping/pauses/gaps, breathing on and/or off,
    breathing comes/coming and goes/going, @barely ~ @breath/air, starved air/oxygen, gulping $, gulps, occasional gulp, respiratory effort (:) poor/minimal/weak,
    poor/minimal/weak/reduced respiratory effort, holding neck and not, severe/extreme/acute respiratory distress, @sats (in) 40s/50s/60s/70s,
    @sats unrecordable, @failing (and) _ @breath $, stridulous, long gaps/pauses $, gasped for air/breath, oxygen level/levels (:) @low, breathing like fish,
    only/just few breaths, little breathing, not much breathing, not get/getting (enough) air/oxygen, not get enough breath,
    too sob/short/out/wheezy/puffed ~ speak/talk, respiratory effort dropping/falling/failing/reduced, noise/noises ~ trying breathe
  colour: >-
    @turn @blue, @blue $, blue and, blue (all) over, cyanosed, cyanosis, cyanotic, @blue (in/around/round/about/on/tinge/tinged) @face, @face ~ @blue,
    @turn grey, grey and, @face (@turn) grey/dark/black, grey lips, funny/strange/awful/terrible/horrible colour, blue lipped/tinge/tinged, mottled, ashen, grey $,
    grey in/around/round @face, @blue/grey colour/skin, skin (@turn) @blue, deathly/deadly pale/white, no colour in @face
  airway: >-
    @airway (:) (now/feels/going/gone/starting/still) @shut, @airway ~ closing/shut/blocked/obstructed, @shut (of/in) @airway, throat and _ @swell,
    tongue (and) (lips/throat/face) (now/starting/badly/so/too) @swell/swell/big/huge/massive/enlarged/doubled, @swell (of/in) (lips/face) (and) tongue,
    swallowed/swallowing tongue, no airway $, @airway at risk, threatened/unsafe/unprotected airway, not maintain/maintaining/protect/protecting/clear (own) airway, losing/lost airway,
    tracheostomy/trachy/trache ~ out/dislodged/displaced, inhaled/inhaling/aspirating vomit/sick/blood, @airway not clear/open/patent/maintained,
    out/dislodged from tracheostomy/trachy/trache/trach, out tracheostomy/trachy/trache/trach, tongue ~ @swell, @swell ~ tongue,
    @airway ~ closed/swelling/tightening, @airway (feels) getting @shut, tongue (getting) bigger
  no pulse: >-
    no/not/without/lost/losing/nil/absent (@sense/palpable/detectable/cardiac/central/radial/longer) @pulse, pulseless, no/not (@sense) heart beat/rate/beating/sounds,
    @pulse (@mark) absent/lost/gone/stopped/undetectable/impalpable, @pulse (@mark) no/none/nil/n/0 $, @pulse not felt/found/palpable/present/detected,
    heart (just) stopped/stop/stopping, heart not beating/working/going/pumping, stopped heart, no/not/nil/without (@sense) life, lifeless,
    asystole, asystolic, flatlined, flatlining, flatline, flat line/lined/lining, in/into (cardiac/respiratory/peri/full) arrest, in/into vf/pea, arresting,
    is/hes/shes/theyre/think/thinks/looks/appears/seems/found/possibly/maybe/believed/believes/presumed/query/might/may/could dead/deceased/dying,
    dead/deceased $, dead/deceased on/in/body, think/thinks/just/possibly/may/might died, has died, died in (_) sleep, not alive, think/thinks hes/shes gone $,
    cold and stiff/rigid, stiff/rigid and cold, cold ? stiff, sudden/unexpected/obvious death, passed away, has/hes/shes passed $, dropped (down) dead, rigor mortis, stone cold,
    found (_) body, body found, not moving (and) cold, heart ~ stopped/given/gave out/up, heart ~ stopped, not @sense ~ @pulse, @nobody ~ @pulse,
    not feel/find anything ~ wrist/neck, @pulse @mark not @judge, @barely ~ @pulse, no/not @sense ~ life, no vitals, no vital signs, vsa,
    is/hes/shes slipping/fading (away/fast), losing him/her $, beyond help, no cardiac/heart activity, unrecordable, bp/pressure not recordable,
    faint/thready/fading/failing @pulse, @pulse (:) faint/thready/fading/failing, pea $, vfib, v fib, arrested for NUM, no hr $, hr (:) 0,
    appears/seems/looks/thinks/believes/believed died/passed $, appears/seems/believed died, shockable, downtime, down time NUM, gone/going/went into cardiac $,
    ca in progress, not @sure (if/whether) (still) with us, life extinct, with no obs
  resuscitation: >-
    @cpr (in) progress/ongoing/started/commenced/underway/instructions, doing/giving/performing/started/starting/attempting/commenced/commencing @cpr,
    compressions, chest comps/compression/pumps/presses, heart/cardiac massage, mouth (2) mouth, rescue breaths/breathing, kiss of life, resuscitating, being resuscitated,
    bagging, bvm, pumping/pushing/pressing/thumping/pounding (down) (on) chest, defib/aed/pads (pads) attached/applied/used/on/shocked/shocking/analysing/deployed,
    using/attaching/getting/fetching/fetch/get/fetched (for) defib/aed, gone/sent/run/running for/get defib/aed, shock/shocks delivered/given/advised,
    shocked by/with defib/aed, shocked once/twice/x, defibrillated, defibbed, being shocked/ventilated/bagged, giving breaths, breathing for him/her/pt/them,
    trying/attempting revive/resuscitate, not revive/revived, reviving, life support, working on him/her/pt, aed, resusing, resus $, lucas,
    @cpr not (yet) started/commenced, she/he/they/i/we should start/do cpr $, should i/we/she/he/they start/do cpr $, crash/arrest team/trolley/bell,
    2222 (call) put/called, put out 2222, pad/defib in use
  unconscious: >-
    unconscious, unresponsive, unrousable, unreactive, comatose, coma, out cold, knocked out, kod, sparko, out for count, dead world, non/un @awake,
    not/stopped (now/longer) @awake, no longer @awake, not _ or responding/conscious/responsive/rousable, no/zero/nil (verbal) response/responses,
    no unconscious/unresponsive $, not/never (get/manage) @wake, not/never come/coming/came/bring/brought/get round/around, not come/coming/came to $,
    not/never regain/regained/regaining/recovered consciousness, not @sense response/reaction, not get anything/nothing out/from, nothing wakes/rouses/waking,
    @awake (@mark) no/n/nope $, @awake @mark no/n/nope, conscious/awake n, gcs (:/now/score/about/only) 3/4/5/6/7/8, avpu (:) u/p, u/p on avpu,
    @barely @awake/@wake, losing consciousness, only @awake pain/painful, @awake only pain/painful, floppy, rag doll, ragdoll, motionless,
    gone/went/and/baby/child/is/going/completely limp, limp and/baby/body/in, limp $, collapsed/slumped ~ not moving/answering/talking/speaking,
    not moving (at) $, no movement $, not moving and/or, no reaction $, no reaction to pain/voice/shaking/anything/stimuli,
    difficult/hard/impossible/struggling/trying @wake, not with us, in and/or out consciousness, slipping away, passed/blacked out (and) still,
    still (passed) out $, not open/opening eyes $, nonresponsive, @nobody ~ @wake, no one ~ @wake, not ~ @wake him/her/them/pt/baby, failed/failing/fails @wake,
    not @judge ~ conscious/awake, not/no ~ response/reaction from/to him/her/pt/voice/pain/touch, not/no ~ response $, eyes shut/closed ~ slumped,
    @barely there $, not move/moving or @awake/speaking/talking/answering, drifting in and out, insensible, obtunded, flaccid, out like light,
    not moving at all, not moved since, went/gone/fallen down ~ not moving/moved, not keep (him/her) awake, not stay/staying awake,
    no/not reaction/reacting/flinch/flinching when/if/on, not get through him/her, baby/child not doing anything, not/no _ or moving/movement $,
    no/not ~ sound or movement, not @awake to _ or shaking/voice/pain/touch, none responsive, semi conscious, semiconscious, acvpu (:) u/p,
    @awake pain/painful (stimuli) only, loc (and) ongoing/continuing/still, ongoing/prolonged loc, has/hes/shes/now/just lost consciousness,
    loc/fainted/collapsed ~ not recovered/recovering, tried/trying/attempted/attempting @wake, getting/get/gets nothing (back) $,
    getting/get/gets nothing back/from, shaking/shaken/shook/shouting/pinched/pinching/slapped ~ nothing $, slumped over/at/behind (steering) wheel,
    eyes open ~ nothing/nobody/vacant, not keep eyes open, gone/went over on heroin/gear/drugs, naloxone/narcan/prenoxad/nyxoid (x2/x3) given/used/administered,
    given/giving/gave/used/needs (NUM/@few) naloxone/narcan/prenoxad/nyxoid, pt/found/is/now/query uc/ur $, pt/found/now uc,
    passed/blacked out ~ not (get) up/moving/move, minimally/poorly @awake, gcs (dropped/dropping/down/fallen/below/under) 3/4/5/6/7/8, e1v1m1,
    not open/opening eyes or/and/when, stopped moving $, stopped moving and, @nobody ~ get anything out/from, not come/coming/came to since/yet/after,
    not opened eyes, no reply/answer when/on shaken/shaking/pinched, not flinch/flinching, has/hes/shes passed/blacked out $, eyes fixed $
  fitting: >-
    @fitting/@fit now/again/ongoing/continuing/continues/still/lasting, still/now @fitting,
    having/mid/in/into/active/ongoing/during (another/epileptic/febrile/big/massive/bad/full/second/third/first/major/diabetic) @fit,
    having (some) sort/kind/type @fit, not/never stop/stopped/stopping @fitting/choking, @fit not stop/stopped/stopping/ending/ended,
    not come/coming out @fit, fit for/over/since (last/past/over) NUM/@few, fit started, foaming/frothing (at/from) mouth, @shake (and) foaming/frothing,
    eyes rolled/rolling (back), body (_) @shake/stiff/rigid, @shake (and) violently/uncontrollably/stiff/rigid, jerking/twitching/thrashing over/about/around,
    stiff/rigid (and) @shake, arms and legs @shake, limbs @shake, continuous/prolonged/constant/repeated/multiple/cluster @fit/@fitting,
    @fit ~ row, 2nd/3rd/4th/5th/second/third/fourth/fifth @fit, status ep/epi, @fit ~ after another/other,
    @fit (for/lasting/lasted) (over/about) 5/6/7/8/9/10/12/15/20/25/30 minutes and, @shake all over ~ not, epileptic/epilepsy (and) having one/another/episode,
    @fit/@fitting (going/on/for/over/lasting/now) (for/on) NUM minutes, @fit ~ ongoing/continuing/continues, fitting at (@thing), epileptic episode/attack,
    @shake arms and legs, @shake (all) (four/4) limbs, middle @fit, epi @fit, foam/froth ~ mouth,
    diazepam/midazolam/buccolam/midaz ~ not working/worked/stopping/stopped, taking/throwing @fit, @fit : ongoing/continuing/still/now
  bleeding: >-
    bleeding/bled (:) (so/quite) heavily/profusely/out/uncontrollably/uncontrolled/uncontrollable/badly/severely/massively/death/everywhere/@lots,
    spurting, gushing, haemorrhaging, exsanguinating, exsanguination, blood/bleeding ~ @pour/everywhere, @pour (with/out) blood, blood all over, blood shooting,
    not @halt (flow) @bleed/blood, @bleed/blood (from) (_) (_) not @halt, bleeding not (under) control, bleeding ~ not stop/stem/control it,
    @lots/covered/drenched/soaked (of/in/with) blood, @huge amount/amounts/volume/quantity/quantities (fresh/red) blood, losing blood fast/quickly/rapidly,
    heavily bleeding, @bleed/blood ~ soaking/drenching/saturating, soaked/soaking/gone/bled/bleeding through (NUM/@few) (_) towel/towels/dressing/dressings/bandage/bandages/clothes/sheets,
    bleeding from neck/groin/throat/fistula/artery, fistula ~ burst/ruptured/bleeding/blown, @bleed ~ not @halt,
    @bleed ~ heavily/profusely/uncontrollably/uncontrolled/badly, @huge ~ haemorrhage, @lots ~ blood loss/lost, lost/losing ~ @lots blood, bloodbath,
    blood bath, hosing, throwing/bringing/vomiting/coughing (up) @lots (fresh/red/bright) blood, bleeding/blood ~ tap/fountain/hose/pig, bleeding and and,
    soaking/flooding (through) (NUM/@few) pads, postpartum/partum bleeding, blood ~ non stop, bleeding non stop, bleeding/bled through everything,
    blood running/flowing/coming out fast/quickly, carotid blowout/blow, haematemesis ~ @huge/@lots, @huge (pv/blood) loss $, not get @bleed/blood stop,
    blood (loss) and and, @huge haemoptysis, femoral/carotid/jugular/artery/variceal/postpartum @bleed,
    ebl (:) (about/approx/over) 1/2/3/1l/2l/3l/1000/1500/2000, wound/cut/vein/ulcer/artery ~ spraying/pouring/squirting/pumping, vein/ulcer burst,
    lost/losing ~ pints/litres/litre, lost NUM . NUM litres, not stem/staunch flow, projectile ~ blood, blood/bleed/bleeding ~ filling, blood from ~ not @halt
  water: >-
    face down in ~ @water/bath/tub, under (deep) (_) water, underwater, submerged, submersion, swept away/out/off/downstream, gone/went/going/pulled/slipped/dragged under $,
    fell/fallen/jumped/person/man/woman/male/female/child/kid/toddler/baby/car/body/found/someone/swimmer/struggling/missing/difficulty/trouble in/into (deep/babys/fish) (_) @water,
    gone/went/going under ~ @water/bath, bottom of ~ @water, floating in/face, not surfaced/resurfaced, through ice,
    in river/canal/sea/lake/reservoir/quarry/harbour $, lifeguard/lifeguards ~ out, overboard, capsized, rip current/tide, riptide,
    @vehicle/boat ~ in/into (_) @water, sinking in/into (_) @water/mud, @fall ~ into (_) @water, face down in puddle/mud, @fall in ~ pond/river/canal/lake/sea,
    @fall off/from/out boat/ship/kayak/ferry, cut off by tide, tide coming in
  neck: found hanging/hanged/hung/suspended/dangling, @cord ~ tight ~ neck/throat, hands round/around throat/neck, overlaid, overlay $
  birth: >-
    cord (hanging/coming/come/is) out/showing/visible/presenting/first/prolapsed/protruding, see/feel (umbilical) cord, cord between legs,
    head (:) out/visible/stuck, shoulder/shoulders stuck, feet/foot/bottom/bum/leg/legs/arm/hand (coming/out) first, baby stuck,
    newborn/born/delivered ~ not cry/crying/cried/moving, cord (came/slipped/fallen/dropped/sticking/come) out/down,
    umbilical cord out/showing/visible/protruding, crowning, see (babys) head $, baby/babys (is) coming $, baby coming now/out, baby half/halfway/partly out,
    maternal collapse/arrest, fetal/foetal bradycardia/distress, head showing/delivered/born, delivery/birth imminent, imminent delivery/birth,
    giving birth now, delivering now, shoulders not (come/coming) out, babys arm/leg/foot/hand ~ out

# Signs that name an event, and so may also stand in a history. Each row of nature_of_call and findings is one too.
conditions:
  arrest: >-
    cardiac/respiratory/cardiorespiratory/cardiopulmonary/cardio/heart/peri/traumatic/vf/pea/witnessed/c arrest/arrests, arrest, arrested, periarrest,
    out hospital (cardiac) arrest, ohca, oohca, rosc, vf, ventricular fibrillation, cpr, tcpr, bls, resuscitation, resuscitated, cot death, sids,
    witnessed/in/query ca $, ca at, code blue, crash call
  choking: >-
    choking, choked/choke/chokes, choked/choking on _, airway obstruction, heimlich, abdominal/abdo/chest thrusts, back blows/slaps, fbao,
    stuck/lodged/wedged/caught ~ in/down (back/babys/childs) (_) @airway, fb/object ~ in @airway, foreign body ~ @airway, fb/body airway
  fitting: >-
    @fitting, fitted, (epileptic/febrile) @seizure (activity), fits, had/another/epileptic/febrile/query fit, tonic clonic (@fit), grand mal (@fit), gtcs,
    taken/took fit
  status: status epilepticus/asthmaticus, in status, back back @fit
  unconscious: unconsciousness, unresponsiveness, uc $, uc on/in/after/following/and/at/but/not/male/female/breathing
  allergy: >-
    anaphylaxis/anaphylactic/anaphylactoid (shock/reaction), anaphylaxis/anaphylactic (shock/reaction) to _, angioedema,
    severe/serious/major/massive/bad/extreme allergic reaction, @pen (x2/just) given/used/administered/injected,
    used/using/given/gave/giving/needed/administered/injected (NUM/@few/second/2nd/both/im) @pen, epi/auto pen/injector (x2/just) given/used/administered,
    used/using/given/gave/needed (NUM/@few) epi/auto pen/pens/injector, had/taken/took (NUM/@few/second/2nd/both) @pen, @pen x2/twice,
    @pen not working/helping/helped/worked, severe/serious/massive/extreme reaction, stung/sting in/inside/on mouth/throat/tongue
  asthma: near fatal asthma, acute severe asthma, severe/massive/major asthma attack
  neck: >-
    hanging, hanged, hung/hang/hangs himself/herself/themselves/themself/self, ligature, ligatured, ligaturing, noose,
    strangled, strangling, strangulation, asphyxiated, asphyxiation, asphyxia, smothered, suffocation, @cord ~ round/around neck, tied ~ neck,
    suspended/dangling/swinging from/by, bag over/on head, cut (him/her) down $, cutting him/her down, hung $, with rope/noose $, by (the) neck, hanging attempt,
    attempted/tried/trying hang, garrotted, throttled, asphyxiating, found swinging, @cord ~ round/around ~ neck,
    hanging (for) (around/about/over) NUM, @cord ~ round/around ~ throat, wrapped/tangled/caught ~ round/around ~ neck/throat, strung (himself/herself/self) up,
    hangs/hung from, head/neck trapped/wedged/caught in/between
  drowning: drowning, drowned, drown, pulled/dragged/rescued/recovered/fished (out) from/of ~ @water
  bleeding: >-
    @huge (pv/pr/gi/vaginal/rectal/internal/postpartum) @bleed, @huge blood loss, @huge haematemesis, cut/severed/hit/nicked/burst/ruptured (_) artery/jugular/femoral,
    artery cut/severed, cut/slit/slashed (own) throat, slashed/slit neck, throat/neck cut/slit/slashed, ruptured/burst/leaking aneurysm/aaa/aorta/varices,
    tourniquet, cut/sliced/gone through ~ artery/jugular, deep/large/big cut/laceration/lac/wound/gash (in/on/across) neck/throat,
    slashed/sliced/slit ~ neck/throat, aph, haemorrhage
  trauma: >-
    impaled, major trauma, polytrauma, arm/leg/hand/foot/limb amputated/severed, arm/leg/hand/foot/limb cut/torn/ripped/blown off, traumatic amputation,
    decapitated, arm/leg/hand/foot/limb ~ amputated/severed, arm/leg/hand/foot/limb come/came/taken/chopped/hanging off, disembowelled, eviscerated,
    guts/intestines/bowel/brain (hanging/coming) out/exposed/visible, lost arm/leg/hand/foot/limb in, skull open/caved/smashed, open skull,
    brain/brains showing/matter, @grave (head/chest/facial/spinal/crush/multiple) trauma, @grave head/chest/crush/multiple injury/injuries,
    multiple @grave injuries, amputated/severed/amputation (@side) arm/leg/hand/foot/limb, nearly/almost/partly/partially severed/amputated
  weapons: >-
    stabbed, stab wound/wounds/victim/injury, stab to @trunk, stabbing $, stabbing at/outside/victim/incident, multiple stabbings/stabs, knifed, gunshot,
    gun shot, gsw, been/was/man/male/woman/female/pt/person/someone shot, shot in/himself/herself/dead/twice/with, bullet/shotgun wound/wounds,
    knife/blade/machete (wound/wounds/stuck/still/sticking) in/to/out @trunk, penetrating (@trunk) injury/trauma/wound,
    @weapon (wound/wounds/injury/stuck/lodged/embedded/went/gone) in/into/to/through/across (@side) @trunk, machete/knife/axe/sword/gun attack,
    shotgun/firearm/ballistic injury/injuries, shooting $, shooting at/outside/incident, open/sucking chest/abdominal wound, @weapon still in,
    pole/spike/rod/railing/stake/bar ~ through/into @trunk, stabbing : @trunk, @weapon wounds, slashed/attacked/hacked with @weapon, firearms incident
  road and rail: >-
    hit/struck by @heavy, front of @heavy, pedestrian v/vs/versus @heavy, ejected, run/ran over, under @heavy/car, thrown from car/vehicle/motorbike,
    thrown (about/approx) NUM metres/m/ft/feet, thrown from/off bike/motorcycle/horse and not, under/beneath vehicle/van, @rider/car/van v/vs/versus @heavy,
    @heavy v/vs/versus @rider/car/van, dragged by/under/along ~ @vehicle, one under $, one under at/on, serious/major/fatal rtc/rta/collision/crash,
    plane/aircraft/helicopter/train/glider/paraglider/microlight crash/crashed, persons/people/occupant/occupants/driver/passenger trapped, through windscreen,
    thrown in/into air
  height: >-
    @fall (_) @height, @fall from/off/through/down ~ @height, @fall from/off/out ~ floor window/flat,
    @fall from/off/out ~ 2nd/3rd/4th/5th/6th/second/third/fourth/fifth/sixth/top floor, jumped from/off ~ floor, @fall ~ @high ft/feet/foot,
    @fall ~ 5/6/7/8/9/10/12/five/six/ten/@high m/metres, @fall ~ NUM/@few floors/storeys/stories, @fall from/out upstairs/bedroom window,
    @high ft/feet/foot fall/drop, 5/6/7/8/9/10/12/@high m/metre/metres fall/drop, jumped/leapt from/out window, long fall
  crush: >-
    trapped/crushed/pinned under/beneath/underneath, crushed by/between, buried under/alive/in, crushed/pinned ~ against/by/between/under,
    caught/pulled/dragged/sucked/entangled in/into ~ @machine, buried $, trench/building/tunnel collapse/collapsed,
    roof/wall/scaffold/scaffolding collapsed on/onto, trapped/wedged between @vehicle,
    @weight ~ @topple ~ on/onto/over (top) him/them/pt/man/woman/male/female/child/chest, @weight ~ @topple ~ on/onto/over (top) her $,
    @weight ~ @topple on/onto/over (top) her and, @vehicle ~ off jack/jacks/ramp/ramps/stands, overturned/toppled/rolled/landed on top, trampled, gored, mauled,
    crush/crushed (injury/injuries) chest/pelvis/head/abdomen, chest/pelvis/head/abdomen crushed/pinned
  fire and current: >-
    electrocuted, electrocution, high voltage, struck/hit by lightning, lightning strike, on fire, blast injury/injuries, set alight, engulfed,
    trapped/stuck/still in/inside ~ fire/burning/blaze/machine/machinery, explosion, bomb, caught/catching fire, in flames, burns/burnt/burned (all) over $,
    burns/burnt/burned ~ whole/entire/full body, @high burns, power/overhead line/lines/cable/cables, overcome by/with ~ fumes/smoke/gas, @grave burns, alight,
    inside/in/from burning building/house/car/flat/vehicle, pulled/dragged/rescued ~ fire/blaze, 11kv, 33kv, live rail, burns/burnt/burned (from) head toe
  birth: >-
    cord prolapse, prolapsed (umbilical) cord, shoulder dystocia, breech birth/delivery/presentation/delivering, eclampsia, eclamptic, pph, postpartum haemorrhage,
    abruption, uterine rupture, ruptured uterus/ectopic
  stated: >-
    life threatening, immediate threat/threats life, peri mortem, in extremis, moribund, critically ill/unwell/injured,
    cat/category 1/one transfer/response/call/ambulance/required/requested, request/requests/requesting/needs cat/category 1/one $, cat1

# The pre-triage sieve: a sign only if both rows are met. No official source. The codes are SNOMED CT.
sieve:
  unconscious: 419045004, loss of consciousness, lost consciousness, loc, passed/blacked out, collapsed, collapse, slumped, keeled over, passing out
  noisy: 248573009, noisy/noisily breathing, breathing (:) noisy/noisily, snoring, grunting, snorting, snores, stertorous, funny/strange/weird/odd/horrible noise/noises

# Halves of a sign. They count only if one text has both 1 and 2 of a name: "RTC" is road 1, and "trapped" is road 2.
# A row of the sieve is a 1. A phrase may stand in one row only, so a row names every half that its phrases are.
pairs:
  allergy 1, unconscious 2, noisy 2: >-
    allergic reaction, reaction/reacting to, sting, stings, stung, hives, urticaria, welts,
    ate/eaten/eating/after/contained/containing/exposed/given/had (some) @allergen, lips/lip/face/facial (and) (_) @swell, @swell lips/face,
    nut/peanut/shellfish/food/sesame allergy, allergic to @allergen, allergic $, @swell eyes/eye and lips/face, eyes and lips @swell, @allergen/milk allergy,
    allergic rxn/rx, @allergen reaction/exposure, exposure @allergen, lips and eyes @swell, lips massive/huge
  allergy 2, breathless 1: >-
    dib, sob, breathless, short/shortness breath, @trouble (in/with) breathing, breathing @trouble, laboured breathing, hard/difficult breathe, respiratory distress
  allergy 2, asthma 1: wheeze, wheezy, wheezing
  allergy 2: >-
    @trouble/struggling/not swallow/swallowing, hoarse, drooling, voice changed/changing/change, collapsing, hypotensive, low bp, bp (:) low/dropping/falling,
    feels/feeling/going faint, chest tight/tightness, tight chest/chested, voice going/gone, clammy, breathing affected
  asthma 1, attack 1, unconscious 2: asthma/asthmatic attack/attacks
  asthma 1: asthma
  asthma 1, unconscious 2: asthmatic
  attack 2: confused, sleepy, agitated, inhaler/inhalers/pump/nebs/nebuliser/ventolin/salbutamol not working/helping, not responding inhaler/inhalers/nebs
  asthma 2, breathless 2, swallowed 2: >-
    not speak/talk/speaking/talking, not finish/complete/speak/talk (in) (full/whole) sentence/sentences, @barely speak/talk, single/one word/words,
    only (say/speak/manage/get) (NUM/@few) word/words, struggling/@trouble speak/talk/speaking/talking
  asthma 2, breathless 2: exhausted, exhaustion, tiring
  asthma 2: >-
    pefr/pef/flow (:) (only/under) 10/15/20/25/30, @sats (:) 80/81/82/83/84/85/86/87/88/89/90/91, too tired
  asthma 2, allergy 2, noisy 2, bleeding 2: drowsy
  swallowed 1: >-
    swallowed, inhaled, stuck in mouth, wrong way/hole, eating, something stuck, sweet/food/grape/meat/toy/coin/bone stuck/lodged,
    sweet/food/grape/toy/coin in mouth
  swallowed 2, newborn 2: not cough/cry/coughing/crying
  swallowed 2, newborn 2, noisy 2: silent
  noisy 2: overdose, overdosed, od, heroin, fentanyl, methadone, opiate, opiates, took/taken all tablets/pills/medication
  unconscious 2: cold, grey, stiff, waxy, eyes shut/closed, still down/out, out of it, aaa, aneurysm, icd/defib firing/fired/shocking, lvad, haematemesis
  unconscious 2, shaking 2, road 2, water 2, found 2: not moving/move/answering/answer/talking/speaking/stirring
  shaking 1: shaking, rigid
  shaking 1, unconscious 2: jerking, twitching, thrashing, spasming, jolting, juddering
  shaking 2: >-
    not aware, unaware, incontinent, wet himself/herself/self, bitten/bit/biting tongue, foaming, frothing, epileptic, epilepsy, vacant, eyes flickering,
    not alert, not with it, dropped floor/ground
  fit 1: fit $
  fit 2: ongoing $, still going $, diazepam/midazolam/buccolam given
  height 1: ladder, tree, banister, bannister
  height 2: 5/6/7/8/9/10/12 m/metres, @high ft/feet/foot
  found 1: gone/went cold, ice/icy cold
  found 2: eyes open $, eyes staring
  road 1: >-
    rtc, rta, collision, crash, crashed, pile up, @rider/@vehicle v/vs/versus, hit/struck/knocked (down/over/off) by @vehicle, off motorbike/motorcycle,
    motorcyclist, knocked down $, @vehicle hit/into tree/wall/lamppost/barrier/@vehicle, head on collision/crash/rtc/rta,
    motorbike/motorcycle/car/road accident, car/van/vehicle flipped/overturned
  road 2: >-
    entrapment, high speed, at speed, 40/50/60/70/80/90/100 mph, thrown, dragged, overturned, rollover, on roof, over bonnet, bullseye,
    serious/severe/multiple/major (head/chest) injury/injuries/casualties, seriously/badly injured/hurt, bleeding/blood from ear/ears, flipped,
    driver/passenger slumped, people/person/driver/passenger/occupants/still inside
  road 2, water 2: trapped
  water 1: in/into (_) @water/bath/tub/jacuzzi
  water 2: sinking, disappeared, missing $, gone missing, not swim, not come (back) up, shouting/screaming/calling for help
  weapon 1: knife/blade/machete/axe/sword/cleaver/crossbow/gun, slashed, glassed
  weapon 2: wound/wounds/injury/injuries/cut/hole (in) chest/neck/back/stomach/abdomen/abdo/belly/throat/groin, chest/neck/abdominal/abdo wound/wounds
  labour 1, early birth 2: in labour, urge push, wants/needs/wanting push, giving/given birth, labour, twins
  labour 1, early birth 2, newborn 1: baby (just) born/delivered
  labour 2: breech, see/feel foot/feet/leg/arm/hand/bottom, stuck
  early birth 1: premature, prem, preterm, @early weeks, @early or 40, pre term
  bleeding 1: bleeding, bleed, clots, vomiting/coughing/passing (up) blood, losing blood
  bleeding 2: >-
    despite pressure, soaked/soaking/saturated (through) pad/pads/towel/towels, pad/pads/towel/towels/dressing/dressings soaked/saturated, bowl/bucket full,
    placenta, praevia, rigid/hard abdomen/abdo, varices, filling toilet/bowl/bucket, going pale/white

# What a question may ask. No, or doubt, is a sign for breathing, and half of the sieve for unconscious.
questions:
  breathing: breathing, breathe, pulse, heartbeat, signs of life, 78064003
  unconscious: conscious, awake, responsive, responding, rousable

# Phrases that only look like a sign.
harmless:
  breathing: >-
    no/not/nil/without breathing @trouble, not _ or breathing @trouble, breathing @mark no @trouble, breathing fast/faster/worse/heavily,
    not breathing fast/faster/heavily/quickly, not breathe/breathing (in/out) through/thru/from/of nose/nostril/nostrils, sleep apnoea, no breath test/smell,
    no breathing (@mark) yes/y, gasping for drink/tea/cigarette/cuppa/fag, gasping/gasp/gasped in/with pain, tummy/stomach/belly/bowels/abdomen gurgling,
    gurgling tummy/stomach/belly/happily, rasping cough/voice, not take deep breath/breaths, slow deep breaths, tight @airway/chest and sore,
    on/when/while/whilst/with breathing, fast/rapid/quick/heavy/mouth/painful/deep breathing, breathing quickly/rapidly, fast/rapid/racing/irregular pulse,
    pulse fast/racing/irregular, not know why (_) (_) breathing
  pulse: >-
    no pulse oximeter/ox/oximetry, no pulse/circulation in/to (@side) @limb, no output from/in/into @device, no urine output, @device no output
  arrest: >-
    under/police/house/resisting/during/citizens arrest, arrested for/by, arrest warrant, police arrested, arrested last night,
    @cpr (@mark) not (in) progress/needed/required/started/given/done/performed/indicated/necessary, cpr if/should/training/course/class/trained/form/certificate/decision,
    start/do/begin cpr if/should, trained/training in cpr, not for/attempt/want @cpr, dna cpr, no need for @cpr, defib/aed on site/wall/premises
  death: >-
    battery/phone/mobile/line (nearly/gone/went/going) dead/dying/died, is/hes/shes dead tired/worried/scared/weight/against, is/hes/shes dying for/to,
    cat/dog/pet/rabbit/hamster (just) died/dead/dying, @limb (feels/gone/went) dead, passed away recently, recently passed away
  responding: >-
    not @awake (well) to (oral) @remedy/@contact, not @awake to pain relief/killers/meds, no response to/from @remedy/@contact/@service, @service not responding, unresponsive to @remedy,
    knocked out (front/NUM/@few) tooth/teeth, tooth/teeth knocked out, self conscious, conscious/awake @mark no loss of consciousness, not @wake early, not @wake for (night) feeds/school/work,
    not conscious of, (@side) @limb/bowels/neck not moving, @limb (gone/went/feels) floppy/limp, floppy @limb, with/slight/walking limp, has a limp,
    collapsed lung/arch/arches/vertebra/disc/vein, chair/ceiling/shelf/bed collapsed, not speak english, food coma, out cold weather, not waking refreshed/rested,
    no response at door, knocked out filling/crown, known uc
  hanging: >-
    hanging (out/up) (new/christmas/xmas/some) @thing, hanging up/around/about/over, hanging on line/phone/hold, hanging out with,
    nail/toenail/fingernail/skin/tooth/flap/finger/fingertip/@device hanging, low hanging, suspended from work/school/college/job, piles/haemorrhoids hanging
  fitting: >-
    fitting/fitted (with/for) (new/some) @thing/@device/room, ill/tight/loose/poorly/badly/light/pipe/shop/well/dress fitting, @device/@thing fitted, @device fitting,
    coughing/sneezing/giggling/crying/laughing/screaming/hissy fit/fits, having/had/in/into coughing/sneezing fit/fits, fit/fits of, had/having/in fit/fits of,
    fits and starts, @seizure medication/medications/meds/tablets/clinic/plan/nurse/diary/review/disorder/history/hx/alarm, anti seizure, @fit free, known/gets @fit,
    back/@limb/neck/muscles seizing, seizing up, not fit/fitting in/into, cat/dog/pet (had/having) @fit/@fitting, normally/usually/otherwise fit $
  colour: >-
    black and/or blue, out of blue, feeling/feels blue, (is/and/now) blue badge/inhaler/inhalers/lights/light/car/van/@thing, car/van/inhaler/house/@thing blue,
    bruise/bruised/bruising/bruises/@limb/vein/veins (and) (@turn) (black) (and) @blue/mottled/grey, (and) @blue (and) bruise/bruising/bruised/swollen, hair (@turn) grey
  bleeding: >-
    nose bleeding not stop/stopping, heavy bleeding (with/during/from/on) period/periods, heavy nose bleed, @lots blood tests/test/pressure,
    waters/water/fluid gushing, not stop blood thinners/pressure, full blood count, brain/cerebral/subarachnoid/subconjunctival/retinal/eye haemorrhage
  trauma: >-
    like/feels/feel/feeling on fire, @limb/throat/skin on fire, foot/toe/toes run/ran over, run/ran over foot/toe/toes, stabbed (@side) finger/thumb/toe/foot/hand,
    stabbed in finger/thumb/toe/foot/hand, flu/covid/steroid/b12/booster shot, shot in arm for, was shot breath, pain stabbing, ejected from club/pub/nightclub/premises,
    finger/fingers/thumb/toe/hand/foot trapped/crushed/pinned under/by/between, no one trapped, nobody/noone trapped, trapped nerve/wind/finger/fingers/thumb,
    ran over help/see, pain/pains shooting, sharp (and) shooting, bath bomb, pain/feels like knife in/through @trunk
  other: >-
    drowning in debt/work/paperwork, drowning sorrows, swimming under water, swimming underwater, run/ran/held/running (_) under (cold/running/cool) water,
    under cold/running/cool/tap water, choking hazard/risk/sensation/feeling, choked up, choking back tears, felt like choking,
    anaphylaxis plan/kit/pen/pens/risk/training/history/hx, known anaphylaxis, pre eclampsia/eclamptic, non/not life threatening, eye/eyes swollen shut,
    @worried might/could/may choke, temp/temperature/fever again (today/now), swollen throat glands

# Words that no ~ passes over, as in "breathing fine just feels faint" and "fall from standing height".
reassuring:
  plain: fine, ok, okay, good, normal, well, standing

# Words before a sign that set it aside.
denials: # the next sign, and any that "or" joins to it
  plain: no, not, never, nil, without, neither, no longer, negative for, neg for, ruled out, absence of, free of/from
list_denials: # also each condition that is a whole item of the list that follows
  plain: denies, denied, denying, deny
history: # the next condition, and each one that is a whole item of the list that follows
  plain: pmh, pmhx, phx, hx, ho, history, fhx, fh, mhx, pmhs, background, bg, allergies
earlier: # the next condition only
  plain: >-
    previous, previously, last, prev, prior, past, historic, historical, childhood, suffers (from/with), suffered from/with, prone, survived, survivor, died of/from,
    used to, recovering from, recovered from, discharged after/following/post, follow up after/for/following, anniversary
hypothetical: # the next sign, and any that "or" joins to it
  advice: >-
    if, unless, in case, incase, in event, should, watch/look/monitor/observe (out) for, prevent, prevents, avoid, advice/information/info/question/questions/leaflet about/on/re/regarding,
    asking/enquiring about, advice given about/on/re/regarding, advised about/on/re/regarding/of, warned about/of
  risk: >-
    risk of/for, @pen/pen/pens/medication/meds/tablets/midazolam/keppra/epilim for, @worried will/would, @worried might/could/may have a/an/another,
    scared/afraid/frightened/fear/fearful/phobia/terrified of, dreamt/dream/nightmare/nightmares (about), can cause/causes

# Words after a sign that set it aside.
answers_no: # the codes are SNOMED CT for no and absent
  plain: >-
    no/n/none/nil/false/absent/denied/denies/negative/neg/nope/never $, no just/only/he/she/hes/shes/they/theyre, ruled out $, ruled out by, excluded,
    not present/seen/reported/now/currently/today/really/all/anymore $, not identified/suspected/declared, not in progress $, none reported/seen/noted/today,
    373067005, 2667000, not moment/present/time $, no longer $
long_ago:
  plain: >-
    abated (in) YEAR, (back) (in) YEAR, (in) @month YEAR, (back) in/last @month, yesterday, last week/month/year/years/summer/winter/spring/autumn/christmas/weekend/@day,
    as child/baby/kid/teenager/teen/toddler/infant, in childhood/past/infancy/teens, when younger/young/little/small, long (time) ago,
    (about/approx/over/around) (NUM/@few) day/days/week/weeks/fortnight/month/months/year/years ago/back/previously/earlier, NUM or 7/12/52 ago, other day/week
ended: # for the signs in the rows that the name lists, and no others
  choking: >-
    cleared $, now cleared/clear/dislodged, cleared now/itself/by/with/after/it, dislodged, coughed/brought/spat (it) up/out, stopped choking, came/come up/out $,
    (now) breathing normally/fine/ok/well now/and, now breathing normally/fine/ok/well, coughing and talking, airway clear, eating and drinking
  choking, fitting: >-
    (now) stopped/finished/ended/resolved/settled/over $, now stopped/finished/resolved/ended/settled, stopped/finished/resolved/ended/over now/after/by, episode resolved,
    earlier (today) $, earlier but/now, last night, NUM/@few hours ago
  choking, fitting, unconscious: >-
    fine/ok/okay/well/recovered/talking/chatting now, now fine/ok/okay/well/chatting/playing/sitting, (now) back normal/himself/herself/baseline, fully recovered,
    (now) alert/awake/conscious and talking/orientated/oriented/chatting/alert/speaking, (now) talking/speaking normally, (now) gcs 15
  fitting: stopped/finished @fitting, (now) post ictal, (now) postictal, self terminated/resolved/terminating/limiting, no longer @fitting, not @fitting now/anymore, out of it now
  fitting, unconscious: >-
    now (fully) awake/conscious/alert/responsive/responding/talking/recovered, awake/conscious/alert/responsive/responding now,
    (now/since) came/come round/around, regained consciousness

# Words that keep a sign, whatever came before.
relapse: # undoes history, earlier, long_ago and ended
  plain: >-
    started/starting/happening/happened/doing/gone/going/went/off/and/out/same/now (it) again, again now/today $,
    another one/episode, (having/in) one/another now, having one/another, same now/today, restarted, recurred, and now/today $, ever since
recent: # undoes history and earlier
  plain: >-
    today, tonight, this morning/afternoon/evening, just now, now $, since,
    (NUM/@few) seconds/minutes/hours/moments ago, NUM minutes/hours (history/hx), @mark yes
doubt: # ends a denial or a history
  plain: >-
    query, possible, possibly, poss, maybe, probable, probably, suspected, as if, not ruled/rule/excluded/exclude (out),
    not @sure (if/whether), no idea (if/whether), @unsure (if/whether), not think so, asked/asking/check/checked/checking/see/wondering/wonders if, 261665006
breaks: # likewise
  plain: but, however, now, then, co, pc, found, presenting, suddenly

# Items of a history that has no commas, as in "PMH HTN cardiac arrest CABG".
illnesses:
  plain: >-
    htn, hypertension, af, copd, ihd, mi, cva, tia, stroke, cabg, ckd, ccf, chf, dm, t1dm, t2dm, diabetes, angina, dementia, eczema, hayfever, depression, anxiety,
    arthritis, cancer, migraine, migraines, gout, osteoporosis, hypothyroid, parkinsons, icd, stents

# Words that do not part a denial, a history or an "if" from its sign. A subject parts all but "if".
fillers:
  plain: >-
    a, an, the, any, his, their, its, it, to, of, be, been, being, has, have, had, was, were, does, do, did, can, at, all,
    currently, actively, really, even, very, yet, ever, able, appear, appears, appearing, seem, seems, think, thinks, look, looks, like,
    signs, sign, evidence, further, more, reported, reports, obvious, becomes, become, goes, starts, start, develops, recent, that,
    episode, episodes, concerns, re, appeared, seemed, properly, visibly, visible, apparent, fully, completely, almost, getting,
    known, recurrent, another, actually, absolutely, literally, totally, extremely, my, symptoms, features, suggestion, indication, mention, suffered, experienced, witnessed
subjects:
  plain: he, she, they, pt, him, her, them, hes, shes, theyre, is, are, baby, child, person, you, your

# Each word, and the other ways in which it is typed. Apostrophes are dropped first.
spellings:
  not: isnt, arent, wasnt, werent, aint, cant, cannot, cannt, carnt, couldnt, wont, wouldnt, doesnt, dosnt, dosent, dont, didnt, hasnt, havent, hadnt, unable, nt, nto, nott, isent
  or: nor
  query: qry
  colour: color
  grey: gray
  pt: patient, patients, pts, casualty, individual
  breathing: breathin, brthing, brthng, breathng, brething, breething, bthing, brthg, brth, breathg, respiration, respirations, resps
  breathe: breeth, breethe, breth, brethe
  respiratory: resp
  unconscious: unco, uncon, uncons, unconc, uncx, unconsc, ucon, inconscious
  conscious: concious, consious, consc, conc, cons
  unresponsive: unresp, unresponding, unrsp
  unrousable: unarousable, unwakeable, unwakable, unrouseable
  choking: chocking, chokin, choaking, chokeing, chokng, chokign, chking, chokking
  choked: chocked, choaked
  fitting: fiting, fittin, fittng, fittting, fitts, fittign, ftting, fittig
  seizure: siezure, sezure, seizer, sz, ceasure, seisure, siezer, seazure, szr
  seizures: siezures, seizers, szs
  seizing: siezing
  hanging: hangin, hangng, haning, hangign
  drowning: drownin, drownding, drowing
  bleeding: bleedin, bleding, bleeing, bleedng, bldg, bleading
  blood: blod, bld
  haemorrhage: hemorrhage, haem, heamorrhage, haemorage, hemorage
  anaphylaxis: anaph, anaphy, anaphyl
  heart: hart
  pulse: puls, pluse, pulce
  tongue: tounge, tonge, toung, tung
  throat: throte, thoat, troat, throaght
  swollen: swolen, swollan, swoolen
  stabbed: stabed, stabbd
  floppy: flopy, floppey
  blue: bleu, blu
  apnoea: apnea
  apnoeic: apneic
  stop: stops
  stopped: stoped, stopd, stoppd, stpped
  defib: defibrillator
  metres: meters
  seconds: secs
  minutes: min, mins, minute
  hours: hr, hrs, hour
  weeks: wk, wks
  months: mth, mths
  years: yr, yrs
  yesterday: yday, yest

# Words that are still known with one letter after the first added, lost, changed or swapped.
# One of eleven letters is known with two such slips, and one of eight by its sound, as in "unconshus" and "anafalaxis".
typos:
  plain: >-
    breathing, unconscious, conscious, consciousness, unresponsive, responsive, responding, response, unrousable, cardiac, arrest, respiratory,
    anaphylaxis, anaphylactic, seizure, seizures, convulsing, convulsion, convulsions, haemorrhage, haemorrhaging, compressions, resuscitation, resuscitating,
    collapsed, cyanosed, cyanosis, ligature, agonal, allergic, epileptic, epilepticus, electrocuted, strangled, suffocating, lifeless, pulseless, heartbeat,
    profusely, catastrophic, struggling, eclampsia, tourniquet, asystole, overdose, ineffective
not_typos: # words in their own right
  plain: >-
    catastrophe, compressing, compulsions, conclusions, concussions, confusions, contusions, conversions, unconsciously, breaching,
    chances, compassion, comparisons, armrest, atonal, berating, berthing, birthing, leafless, overdoes, overdone, respirator, straggling, straggled,
    compressors
