"""Which rule a header, a sheet's name or a label states.

Each pattern holds the beginnings of words, so that it fits every gender and number. The languages
run as in ``vocabulary``.
"""

import re
from collections.abc import Callable

from fasopt.readers.words.vocabulary import Role


def _any_of(spellings: str) -> re.Pattern[str]:
    """A star stands for any ending, and an underscore for a space or none."""
    words = sorted(spellings.split(), key=len, reverse=True)
    latin = "|".join(w.replace("*", r"\w*").replace("_", " ?") for w in words if w.isascii())
    return re.compile("|".join([rf"\b(?:{latin})\b", *(w for w in words if not w.isascii())]))


_PARTS = {
    "station": _any_of("""station* work_station* ws stn  arbeitsplatz* arbeitsplaetze
        arbeitsstation*  poste postes  estacion* puesto*  estacao estacoes posto*  istasyon*
        stasiun*  stazion* postazion*  stanowisk* stacj*  工作站 工位 工站 站位"""),
    "apart": _any_of("""incompatib* apart negative_zon* zoning_negative  unvertra* inkompatib*
        getrennt*  incompative*  uyumsuz*  tidak_kompatibel  niekompatybil* niezgodn* rozdziel*
        互斥 不相容 不兼容 分开"""),
    "differ": _any_of("""separat* conflict* different* away  trenn* verschieden* andere*  separe*
        conflit*  separad* separar distint* diferent*  ayri farkli  terpisah* pisah* berbeda
        divers*  osobn* oddzieln* inne innym rozn*  冲突 分离 不同"""),
    "together": _any_of("""together linked positive_zon* zoning_positive colocate* co_locate*
        grouped  zusammen gekoppelt* verknupft* gemeinsam*  ensemble lie lies liee liees
        junto* junta* vinculad*  birlikte* bagli  bersama* terkait  insieme collegat*
        razem_z wspolnie powiazan*  一起 绑定 捆绑"""),
    "same": _any_of("""same  gleich* selbe* derselbe* dieselbe*  meme*  mism*  mesm*  ayni  sama
        stess*  sam samo samym  同一 相同 同"""),
    "fixed": _any_of("""fixed fix pinned locked pre_assigned  fest feste* fixiert*  fixe fixes
        fixee* impose*  fija fijo fijas fijos  fixa fixo fixas fixos  sabit  tetap  fiss*
        stale stala staly  固定"""),
    "must": _any_of("""must only required mandatory designated dedicated  muss nur pflicht
        obligatoire* requis* doit  obligatori* requerid* debe  obrigatori* deve  zorunlu
        wajib harus  obbligatori*  wymagan* musi  指定 限定 必须"""),
    "allowed": _any_of("""allowed allowable eligible permitted possible* feasible admissible* valid
        erlaubt* zulassig* zulaessig* moglich*  autorise* permis*  permitid* posible*  possive*
        izin* uygun olasi  diizinkan diperbolehkan boleh  consentit* ammess* possibil*
        dozwolon* dopuszczaln* mozliw*  允许 可选 可用"""),
    "barred": _any_of("""forbid* exclu* prohibit* barred banned disallow* ineligible avoid*
        verboten* ausgeschlossen* gesperrt* unzulassig*  interdit*  proibid*  yasak*
        dilarang terlarang  vietat* esclus*  zabronion* zakazan* wykluczon* niedozwolon*
        禁止 禁用 排除"""),
    "not": _any_of("""not cannot cant can_t never  nicht nie  pas jamais  nunca  nao  degil olamaz
        tidak jangan  non  不能 不可 不得 不"""),
    "current": _any_of("""current* existing present today* now as_is actual* assigned old
        aktuell* ist bisherig* derzeitig* heutig*  actuel*  atua*  mevcut guncel simdiki
        saat_ini sekarang aktual eksisting  attual* corrent*  obecn* aktualn* biezac*
        当前 目前 现有 现在 现行 原"""),
    "with": _any_of("with  mit  avec  con  com  ile  dengan  z ze  与 和"),
    "zoning": _any_of("zoning  zonage  zonificacion  zoneamento  bolgeleme  zonasi"),
    "": _any_of("""keep kept be is are done do go goes stay at on in to from as for of the a an
        can may should has have share shares group* set pair* assignment* allocation  an am auf von
        wie sein halten gruppe* zuordnung*  au aux a que ne etre mettre
        du de des la le groupe* affectation
        en el ir estar mantener grupo* asignacion no  na nas manter  verilen edilen is
        kerja yang di dari  da tenere essere alla gruppo  byc od jak co to tym grupa
        的 组 在 于"""),
}
_GROUP = _any_of("group* gruppe* grupo* gruppo grupa grup* kelompok 组")


def names_groups(words: list[str]) -> bool:
    return bool(_GROUP.search(" ".join(words)))


def rule_role(
    words: tuple[str, ...], is_about_tasks: Callable[[str], bool]
) -> tuple[Role | None, bool]:
    """The role that these words name, and whether they do so plainly.

    ``is_about_tasks`` says whether the words that are left over add nothing, as "task ids" do.
    """
    text = " ".join(word for word in words if not word.isdigit())
    # Spanish "no" is not; before a station it is Portuguese for at, and after one, a number.
    text = re.sub(r"\bno (?=(permitid|junt|en|con|debe|puede|mism))", "not ", text)
    text = re.sub(r"\b(feststation|stationsbindung)\w*", "fixed station", text)
    said = set()
    for part, pattern in _PARTS.items():
        text, count = pattern.subn(" ", text)
        said |= {part} if count and part else set()
    if not said:
        return None, False
    if not is_about_tasks(text):
        sure = said & {"apart", "zoning"} or {"same", "station"} <= said
        return (Role.RESTRICTION, True) if sure else (None, False)
    return _role(said), said != {"station"}


def _role(said: set[str]) -> Role | None:
    negated = ("not" in said) != ("barred" in said)
    if said & {"apart", "differ"}:
        return Role.RESTRICTION if negated else Role.APART
    if "together" in said or {"same", "station"} <= said:
        return Role.APART if negated else Role.TOGETHER
    if "with" in said and "same" not in said:
        if negated:
            return Role.APART
        if said & {"must", "fixed"}:
            return Role.TOGETHER
        return Role.RESTRICTION if "allowed" in said else None
    if "station" in said:
        if negated:
            return Role.RESTRICTION if said & {"fixed", "current"} else Role.NOT_AT
        return Role.AT if said & {"fixed", "must", "allowed"} else Role.CURRENT
    if said == {"fixed"}:
        return Role.AT
    return Role.RESTRICTION if said & {"barred", "zoning"} else None
