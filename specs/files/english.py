"""Words that the glosses and the headers of handouts often have. The choice is model-made."""

_COMMON = """
    all and animal ant apple are arm arrow ash ask aunt axe baby back bad bag barber bark basket
    bean bear beard beautiful bed bee beer begin bell belly berry big bird bite bitter black
    blood blow blue boat body bone book bow bowl box boy branch bread break breast breathe
    bridge bring brother build bull burn buy call came camel car carry cart cat catch cave chair
    cheek chest chicken chief child chin church city clean climb close closet cloth cloud club
    cold come cook corn count country cow cry cup cut dance dark daughter day dead deep deer die
    dig dirty doctor dog donkey door drink drum dry duck dull dust eagle ear earth eat egg eight
    elbow elephant empty enemy evening eye face fall far farmer fast fat father fear feather
    feet few field fight find finger finish fire fish five flesh float floor flour flow flower
    fly fog follow food foot for forest four fox freeze friend frog from fruit full game garden
    get gift girl give goat god gold good goose grass green grind ground grow guest hair hand
    happy hard has hat have head hear heart heavy help her hide high hill his hit hold home
    honey horn horse hot house hundred hunt hunter husband ice iron island its judge juice jump
    key kill king kiss knee knife know lake language large laugh leaf learn leave left leg
    letter lie light like lion lip little live liver long look lose louse love low make man many
    market meat meet milk money monkey month moon morning mother mountain mouse mouth mud nail
    name narrow near neck need needle net new night nine nose not ocean oil old one open other
    our owl ox paper path pay people person picture pig place plant plate play poor pot pour
    priest pull push put queen rabbit rain rat read red rice rich right ring river road rock
    roof room root rope round rub ruby run salt sand say school scratch sea see seed seem sell
    send seven sew shadow sharp she sheep ship shirt shoe shore short shoulder sick silver sing
    sister sit six skin sky sleep slow small smell smoke smooth snake snow soft soldier some son
    song soup sour speak spear spider spirit spit split spoon spring squeeze stab stand star
    steal stick stone stop storm story straight stranger strong suck sugar summer sun sweep
    sweet swell swim sword table tail take tall tea teach teacher teeth tell ten that the their
    they thick thief thin think this thorn three throat throw tie time today toe tomorrow tongue
    tooth town tree true turn turtle two uncle valley village wait walk wall want war warm was
    wash watch water wave way weak week wet what wheat wheel white who wide wife will wind
    window wine wing winter wipe wish with wolf woman wood word work world worm write year
    yellow yesterday you young your
"""
_TERMS = """
    abl ablative abs absolutive acc accusative active adjective adverb affirmative augmentative
    bare base causative citation comparative conditional dat dative def definite dim diminutive
    dual erg ergative fem feminine first form fut future gen genitive gerund her his imp
    imperative imperfect imperfective impf indef indefinite indicative inf infinitive inst instr
    instrumental loc locative masc masculine my nd negative neut neuter nom nominative nonfuture
    noun obl oblique our participle passive past perf perfect perfective person pl plur plural
    positive poss possessed possessive pres present progressive rd reciprocal second sg simple
    sing singular st subjunctive superlative tense their third uninflected unpossessed verb voc
    vocative your
"""

ENGLISH = frozenset(_COMMON.split())
GRAMMATICAL = frozenset(_TERMS.split())
