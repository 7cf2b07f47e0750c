"""The words of task tables.

Each entry runs English, German, French, Spanish, Portuguese, Turkish, Indonesian. Words are in
lower case without accents, phrases are run together, and regular endings are left off.
"""

import re
import unicodedata
from enum import Enum, StrEnum, auto
from fractions import Fraction


class Role(StrEnum):
    """What a column holds."""

    ID = auto()
    NAME = auto()
    TIME = auto()
    PREDECESSORS = auto()
    SUCCESSORS = auto()
    SPACE = auto()
    STD_DEV = auto()
    TYPE = auto()
    UNIT = auto()
    CYCLE_TIME = auto()
    STAGING = auto()
    RESTRICTION = auto()


class Word(Enum):
    """What a word of a header or a label says. The value lists the words."""

    TASK = """task operation op oper opn activity activities element job step process work item node
        vorgang vorgaenge arbeitsgang aufgabe tatigkeit taetigkeit schritt arbeit avo prozess
        tache activite etape travail  tarea operacion actividad elemento paso trabajo proceso
        tarefa operacao operacoes atividade etapa trabalho processo
        gorev islem operasyon is faaliyet eleman aktivite oge adim
        tugas operasi kegiatan aktivitas elemen kerja pekerjaan proses"""
    CODE = """id ids code key identifier label letter symbol wbs  kennung kurzel  identifiant repere
        codigo cod clave identificador  kod kodu  kode"""
    NUMBER = "no nr num number n  nummer  numero  nro  numara  nomor nomer"
    SEQUENCE = """sequence seq order index idx row serial sl sr sno position pos  lfd reihenfolge
        ordre  secuencia orden  sequencia ordem  sira  urut urutan"""
    NAME = """name description desc descr title text details  bezeichnung beschreibung benennung
        nom libelle designation intitule  nombre descripcion  nome descricao
        ad adi isim ismi tanim aciklama  nama deskripsi uraian keterangan"""
    TIME = """time duration dur tasklength  zeit dauer  temps duree  tiempo duracion  tempo duracao
        sure zaman  waktu durasi lama"""
    STANDARD_TIME = "sam sams smv smvs  vorgabezeit  tempsalloue"
    STANDARD = "standard allowed  vorgabe  estandar  padrao  standart  baku standar"
    STD = "std"  # "standard" before a time, and its deviation after one
    MEAN = """average avg mean expected estimated processing performance assembly execution required
        bearbeitung ausfuhrung montage mittlere mittel durchschnitt  moyen moyenne operatoire
        promedio medio media ejecucion  execucao  ortalama  rata ratarata pengerjaan"""
    OBSERVED = """observed obs measured normal basic  gemessene grundzeit  observe mesure
        observado  cronometrado  gozlenen olculen  pengamatan"""
    OTHER_TIME = """start end finish begin cumulative cum cumul accumulated idle wait waiting slack
        setup changeover lead remaining earliest latest max maximum minimum available stamp
        beginn ende rust ruest warte leer kumuliert kumulierte  debut fin attente reglage
        inicio acumulado ocioso espera preparacion  fim preparacao
        baslangic bitis bos bekleme hazirlik kumulatif  mulai selesai menganggur tunggu"""
    CYCLE = "cycle  zyklus  ciclo  cevrim  siklus"
    TAKT = "takt linecycle"
    BEFORE = """predecessor pred preds predec preceding precedent precedence prec previous prev
        prior prerequisite prereq dependency dependencies depends dep deps requires precededby
        follows mustfollow thatmustprecede comesafter succeeds parent
        vorganger vorgaenger vorg vorrang vorher vorherige voraussetzung abhangigkeit
        predecesseur antecedent anteriorite anterieur prealable precedepar
        predecesor predecesora precedencia precedente antecesor antecesora anterior dependencia
        precedidapor precedidopor  predecessora antecessor antecessora
        oncul oncel onceki oncelik  pendahulu sebelumnya prasyarat preseden presedensi didahului"""
    AFTER = """successor succ succs follower following next followedby precedes mustprecede
        thatmustfollow succeeding  nachfolger nachfolgende  successeur suivant suivante posterieur
        sucesor sucesora siguiente posterior precedea  sucessor sucessora seguinte
        ardil sonraki  penerus pengikut berikutnya selanjutnya sesudahnya"""
    FROM = "from before source first tail  von vor  avant  desde antes origen  origem  once  dari"
    TO = """to after target then head  nach zu  apres vers  hasta hacia despues destino
        para depois  sonra  ke setelah sesudah"""
    ARC = """arc arcs edge relation relationship pair graph network matrix  kante beziehung
        graphe  arco relacion  relacao relacoes  iliski  relasi hubungan"""
    COUNT = "count numberof noof numof  anzahl  nombrede nb  cantidad numerode  sayisi  banyaknya"
    SPACE = """space staging footprint  platz platzbedarf flache flaeche stellflache bereitstellung
        espace encombrement  espacio  espaco  alan  ruang luas"""
    CAPACITY = "capacity limit  kapazitat  capacite  capacidad  capacidade  kapasite  kapasitas"
    DEVIATION = """deviation dev sd stdev stddev sigma σ  abweichung stabw  ecarttype
        desviacion desv  desvio  sapma  simpangan deviasi"""
    MACHINE = """machine mc equipment resource  maschine betriebsmittel  equipement ressource
        maquina equipo recurso  equipamento  makine makina  mesin"""
    TYPE = "type kind  typ art  tipo  tip tipi tur turu  jenis tipe"
    UNIT = "unit uom  einheit  unite  unidad  unidade  birim  satuan"
    STATION = """station workstation ws line  arbeitsplatz linie  poste ligne  estacion puesto linea
        estacao posto linha  istasyon hat  stasiun lini"""
    PRODUCT = """product model variant  produkt modell  produit modele  producto modelo  produto
        urun  produk"""
    TOTAL = """total totals totaux subtotal sum overall grand  summe gesamt insgesamt zwischensumme
        somme soustotal  suma  soma  toplam aratoplam  jumlah"""
    SUMMARY = """efficiency demand output content operators manpower  wirkungsgrad bedarf
        rendement demande  eficiencia demanda  verimlilik talep  efisiensi permintaan"""
    APART = """incompatible incompatibility incompatibilities zoning samestation
        differentstation separatestation notwith mustnot cannot forbidden
        unvertraglich unvertraglichkeit inkompatibel inkompatible  incompatibilite zonage
        incompatibilidad zonificacion  incompativel incompativeis incompatibilidade zoneamento
        uyumsuz bolgeleme  tidakkompatibel inkompatibilitas zonasi"""
    TIED = """linked fixed together apart conflict exclusion excluded pinned locked preassigned
        allowedstation eligible requiredstation  gekoppelt verknupft fest fixiert zusammen
        liee liees fixe  vinculada fija fijo  fixa fixo  bagli sabit  terkait tetap"""
    RULE = """constraint restriction  restriktion einschrankung  contrainte  restriccion
        restricao restricoes  kisit kisitlama  batasan kendala"""
    ZONE = "zone side  seite  cote  zona lado  bolge taraf  sisi"
    FILLER = """of the in per for by with on pc pcs piece immediate immediately direct list value
        assignment area need needed  der des pro je mit stuck direkte direkter unmittelbare
        unmittelbarer  de du d l la le en par avec immediat immediats  del por con pieza inmediato
        inmediata directa  da do em com peca imediato imediata direta  dogrudan  dalam langsung"""


_UNITS = {
    Fraction(1, 1000): "ms msec millisecond milliseconds",
    Fraction(36, 1000): "tmu",
    Fraction(6, 10): "cmin centiminute centiminutes",
    Fraction(1): """s sec secs second seconds  sek sekunde sekunden  seconde secondes
        seg segundo segundos  sn saniye  detik det dtk""",
    Fraction(60): "min mins minute minutes  minuten  mn  minuto minutos  dk dak dakika  menit mnt",
    Fraction(3600): "h hr hrs hour hours  stunde stunden  heure heures  hora horas  saat  jam",
}
SECONDS_IN = {name: seconds for seconds, names in _UNITS.items() for name in names.split()}

_NOTHING_WORDS = """0 00 none no nil null nan na nopredecessor nopredecessors nosuccessor
    nosuccessors start end finish false set  keine keiner kein ohne ende
    aucun aucune neant sans rien debut fin
    ninguno ninguna nada inicio  nenhum nenhuma nao fim  yok  tidakada nihil"""
_NOTHING = frozenset(["", *_NOTHING_WORDS.split()])
_NOTHING_MARKS = re.compile(r"[-‐–—―−_/.,;\s()\[\]{}<>∅ø]|(?<=\[)''")

AND = "and|und|et|y|e|ve|dan"
UP_TO = "to|through|thru|bis|à|a|al|hasta|até|ate|sampai|hingga|s/d"


def fold(text: str) -> str:
    """The text without case and accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text).casefold().replace("ı", "i")
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def squash(text: str) -> str:
    """The text without case, accents, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", fold(text))


def means_nothing(text: str) -> bool:
    """Whether a cell is a way to write "none". A question mark or a ditto mark is not."""
    return _NOTHING_MARKS.sub("", fold(text)) in _NOTHING
