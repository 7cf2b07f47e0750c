"""The words of task tables.

Each entry runs English, German, French, Spanish, Portuguese, Turkish, Indonesian, Italian, Polish,
Chinese, and then the commonest Japanese and Korean. Words are in lower case without accents,
phrases are run together, and regular endings are left off.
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
    VARIANCE = auto()
    COUNT = "count"
    ALLOWANCE = auto()
    CURRENT = auto()
    AT = auto()
    NOT_AT = auto()
    APART = auto()
    TOGETHER = auto()
    PER_STATION = auto()
    LIMIT = auto()
    RESTRICTION = auto()  # some rule, but the header does not say which


RULE_ROLES = (Role.AT, Role.NOT_AT, Role.APART, Role.TOGETHER)


class Word(Enum):
    """What a word of a header or a label says. The value lists the words."""

    TASK = """task operation op oper opn activity activities element job step process work item node
        vorgang vorgaenge arbeitsgang aufgabe tatigkeit taetigkeit schritt arbeit avo prozess
        tache activite etape travail  tarea operacion actividad elemento paso trabajo proceso
        tarefa operacao operacoes atividade etapa trabalho processo
        gorev islem operasyon is faaliyet eleman aktivite oge adim
        tugas operasi kegiatan aktivitas elemen kerja pekerjaan proses
        attivita operazione fase fasi compito compiti lavorazione lavoro  zadanie zadania
        zadan operacja operacje operacji czynnosc czynnosci  任务 任務 作业 作業 工序 工步
        操作 活动 工作 元素 要素 步骤  タスク 工程  작업 요소 공정 활동"""
    CODE = """id ids code key identifier label letter symbol wbs  kennung kurzel  identifiant repere
        codigo cod clave identificador  kod kodu  kode
        codice sigla  identyfikator oznaczenie  编号 編號 代号 代號 代码 编码  번호 코드"""
    NUMBER = """no nr num number n  nummer  numero  nro  numara  nomor nomer
        numer  号 號 番号"""
    SEQUENCE = """sequence seq order index idx row serial sl sr sno position pos  lfd reihenfolge
        ordre  secuencia orden  sequencia ordem  sira  urut urutan
        ordine progressivo  lp kolejnosc  序号 序號 顺序  순서"""
    NAME = """name description desc descr title text details  bezeichnung beschreibung benennung
        nom libelle designation intitule  nombre descripcion  nome descricao
        ad adi isim ismi tanim aciklama  nama deskripsi uraian keterangan
        descrizione denominazione  nazwa opis  名称 名稱 名 描述 内容 內容 说明  명 내용 이름"""
    TIME = """time duration dur tasklength  zeit dauer  temps duree  tiempo duracion  tempo duracao
        sure zaman  waktu durasi lama
        tempi durata  czas czasy  时间 時間 工时 工時 时长 耗时 用时 工期  시간"""
    STANDARD_TIME = "sam sams smv smvs  vorgabezeit  tempsalloue"
    STANDARD = """standard allowed  vorgabe  estandar  padrao  standart  baku standar
        normatywny norma  标准 標準 定额  표준"""
    STD = "std"  # "standard" before a time, and its deviation after one
    MEAN = """average avg mean expected estimated processing performance assembly execution required
        bearbeitung ausfuhrung montage mittlere mittel durchschnitt  moyen moyenne operatoire
        promedio medio media ejecucion  execucao  ortalama  rata ratarata pengerjaan
        esecuzione montaggio  sredni trwania wykonania realizacji montazu  平均 加工 装配 持续
        所需 所要  평균 소요"""
    OBSERVED = """observed obs measured normal basic  gemessene grundzeit  observe mesure
        observado  cronometrado  gozlenen olculen  pengamatan
        osservato rilevato  zmierzony  观测 实测 正常"""
    OTHER_TIME = """start end finish begin cumulative cum cumul accumulated idle wait waiting slack
        setup changeover lead remaining earliest latest max maximum minimum available stamp
        beginn ende rust ruest warte leer kumuliert kumulierte  debut fin attente reglage
        inicio acumulado ocioso espera preparacion  fim preparacao
        baslangic bitis bos bekleme hazirlik kumulatif  mulai selesai menganggur tunggu
        inizio fine attesa attrezzaggio  rozpoczecia zakonczenia oczekiwania przezbrojenia
        开始 结束 完成 累计 等待 空闲 准备 最早 最晚"""
    CYCLE = """cycle  zyklus  ciclo  cevrim  siklus
        cykl cyklu  周期 循环"""
    TAKT = """takt linecycle
        taktu  节拍 節拍"""
    BEFORE = """predecessor pred preds predec preceding precedent precedence prec previous prev
        prior prerequisite prereq dependency dependencies depends dep deps requires precededby
        follows mustfollow thatmustprecede comesafter succeeds parent
        vorganger vorgaenger vorg vorrang vorher vorherige voraussetzung abhangigkeit
        predecesseur antecedent anteriorite anterieur prealable precedepar
        predecesor predecesora precedencia precedente antecesor antecesora anterior dependencia
        precedidapor precedidopor  predecessora antecessor antecessora
        oncul oncel onceki oncelik  pendahulu sebelumnya prasyarat preseden presedensi didahului
        predecessore predecessori precedenza precedenze precedenti dipendenze  poprzednik
        poprzedniki poprzednicy poprzedzajace poprzedzajaca poprzednie zaleznosci  前置 紧前
        緊前 先行 前序 前驱 前道 先决 前项  선행"""
    AFTER = """successor succ succs follower following next followedby precedes mustprecede
        thatmustfollow succeeding  nachfolger nachfolgende  successeur suivant suivante posterieur
        sucesor sucesora siguiente posterior precedea  sucessor sucessora seguinte
        ardil sonraki  penerus pengikut berikutnya selanjutnya sesudahnya
        successore successori successive seguenti  nastepnik nastepniki nastepnicy nastepne
        nastepujace  后置 後置 紧后 緊後 后续 後續 後続 后继 后序  후행 후속"""
    FROM = """from before source first tail  von vor  avant  desde antes origen  origem  once  dari
        od przed  prima  从 起点"""
    TO = """to after target then head  nach zu  apres vers  hasta hacia despues destino
        para depois  sonra  ke setelah sesudah
        dopo  到 终点"""
    ARC = """arc arcs edge relation relationship pair graph network matrix  kante beziehung
        graphe  arco relacion  relacao relacoes  iliski  relasi hubungan
        archi relazione relazioni  relacje  关系 關係"""
    COUNT = """count numberof noof numof  anzahl  nombrede nb  cantidad numerode  sayisi  banyaknya
        numerodi  liczba"""
    SPACE = """space staging footprint  platz platzbedarf flache flaeche stellflache bereitstellung
        espace encombrement  espacio  espaco  alan  ruang luas
        spazio ingombro  powierzchnia miejsce  空间 面积"""
    CAPACITY = """capacity limit  kapazitat  capacite  capacidad  capacidade  kapasite  kapasitas
        capacita  pojemnosc  容量"""
    DEVIATION = """deviation dev sd stdev stddev sigma σ  abweichung stabw  ecarttype
        desviacion desv  desvio  sapma  simpangan deviasi
        deviazione scarto  odchylenie  标准差 標準差  표준편차"""
    MACHINE = """machine mc equipment resource  maschine betriebsmittel  equipement ressource
        maquina equipo recurso  equipamento  makine makina  mesin
        macchina macchine attrezzatura  maszyna maszyny urzadzenie  设备 設備 机器  설비"""
    TYPE = """type kind  typ art  tipo  tip tipi tur turu  jenis tipe
        rodzaj  类型 類型 种类"""
    UNIT = """unit uom  einheit  unite  unidad  unidade  birim  satuan
        unita  jednostka  单位 單位"""
    STATION = """station workstation ws line  arbeitsplatz linie  poste ligne  estacion puesto linea
        estacao posto linha  istasyon hat  stasiun lini
        stazione postazione  stanowisko stanowiska stacja  工位 工作站 工站  작업장"""
    PRODUCT = """product model variant  produkt modell  produit modele  producto modelo  produto
        urun  produk
        prodotto modello  wyrob  产品 型号"""
    TOTAL = """total totals totaux subtotal sum overall grand  summe gesamt insgesamt zwischensumme
        somme soustotal  suma  soma  toplam aratoplam  jumlah
        totale somma  razem lacznie ogolem  合计 合計 总计 總計 小计 总和 总  합계"""
    SUMMARY = """efficiency demand output content operators manpower  wirkungsgrad bedarf
        rendement demande  eficiencia demanda  verimlilik talep  efisiensi permintaan
        efficienza  wydajnosc  效率 平衡率"""
    QUANTITY = """qty quantity freq frequency repeat repetition reps occurrence multiplier
        timesperunit timespercycle
        menge haufigkeit  quantite qte frequence  frecuencia  quantidade qtd qtde frequencia
        adet miktar tekrar  frekuensi  quantita frequenza  ilosc krotnosc  数量 次数 频次"""
    ALLOWANCE = """allowance pfd fatigue  zuschlag verteilzeit  majoration  suplemento tolerancia
        tolerans  kelonggaran  maggiorazione  naddatek  宽放 宽放率"""
    VARIANCE = "variance var  varianz  varianza  variancia  varyans  varians  wariancja  方差"
    SKILL = """skill tool tooling fixture  werkzeug qualifikation  outil competence  herramienta
        ferramenta  alet  alat  utensile  narzedzie  技能 工具"""
    BURDEN = """weight mass effort ergonomic ergo risk strain power energy kg kw  gewicht belastung
        poids  peso esfuerzo  agirlik  berat beban  waga  重量"""
    RULE = """constraint restriction rule  regel regle regla
        restriktion einschrankung  contrainte  restriccion
        restricao restricoes  kisit kisitlama  batasan kendala"""
    ZONE = """zone side  seite  cote  zona lado  bolge taraf  sisi
        lato  strona strefa  方位 区域"""
    FILLER = """of the in per for by with on pc pcs piece immediate immediately direct list value
        assignment area need needed  der des pro je mit stuck direkte direkter unmittelbare
        unmittelbarer  de du d l la le en par avec immediat immediats  del por con pieza inmediato
        inmediata directa  da do em com peca imediato imediata direta  dogrudan  dalam langsung
        di della dell dei delle immediati  w na bezposrednie bezposrednio  的 直接"""


_UNITS = {
    Fraction(1, 1000): "ms msec millisecond milliseconds",
    Fraction(36, 1000): "tmu",
    Fraction(6, 10): "cmin centiminute centiminutes",
    Fraction(1): """s sec secs second seconds  sek sekunde sekunden  seconde secondes
        seg segundo segundos  sn saniye  detik det dtk  secondo secondi  sekunda sekundy  秒 초""",
    Fraction(60): """min mins minute minutes  minuten  mn  minuto minutos  dk dak dakika  menit mnt
        minuti  minuta minuty minut  分 分钟 分鐘 분""",
    Fraction(3600): """h hr hrs hour hours  stunde stunden  heure heures  hora horas  saat  jam
        ora ore  godz godzina godziny  小时 小時""",
}
SECONDS_IN = {name: seconds for seconds, names in _UNITS.items() for name in names.split()}

_NOTHING_WORDS = """0 00 none no nil null nan na nopredecessor nopredecessors nosuccessor
    nosuccessors start end finish false set  keine keiner kein ohne ende
    aucun aucune neant sans rien debut fin
    ninguno ninguna nada inicio  nenhum nenhuma nao fim  yok  tidakada nihil
    nessuno nessuna  brak  无 無 なし 없음"""
_NOTHING = frozenset(["", *_NOTHING_WORDS.split()])
_NOTHING_MARKS = re.compile(r"[-‐–—―−_/.,;\s()\[\]{}<>∅ø]|(?<=\[)''")

AND = "and|und|et|y|e|ve|dan|oraz"
UP_TO = "to|through|thru|bis|à|a|al|hasta|até|ate|sampai|hingga|s/d"


def fold(text: str) -> str:
    """The text without case and accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text).casefold().replace("ı", "i").replace("ł", "l")
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return unicodedata.normalize("NFC", plain)  # which puts Korean syllables together again


def squash(text: str) -> str:
    """The text without case, accents, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", fold(text))


def means_nothing(text: str) -> bool:
    """Whether a cell is a way to write "none". A question mark or a ditto mark is not."""
    return _NOTHING_MARKS.sub("", fold(text)) in _NOTHING
