"""Looks up what an account's name says of its kind.

The words are English, Persian, Spanish, Portuguese, French, Turkish and Russian, with the codes of IFPRI,
PEP, Hosoe, GTAP and the national accounts. They are matched against `text.words`, so they are in lower case,
without accents, and with ی for ئ and ا for آ. Chinese, Japanese and Korean have a table of their own.
"""

import re
from functools import cache

from cge.files import words
from cge.sam.table import FACTORS, TAXES

Kinds = tuple[str, ...]

_PRODUCERS = ("activity", "sector")
_GOODS = ("commodity", "sector")
_INDIRECT = ("production_tax", "sales_tax")

_TAX = (
    r"\w*tax(?!i)\w*|\w{0,3}tx|impuestos?|impostos?|icms|imptos?|imp \w+|impots?|tributos?|dut(y|"
    r"ies)|lev(y|ies)|subsid\w+|"
    r"subventions?|subvencion\w*|tariff?s?|tarifas?|aranc\w+|droits?|customs|douane\w*|excises?|accises?|"
    r"vat|iva|tva|gst|trf|tar|idt|t[cdeikmxy]|t[it][cdmpwkx]|مالیات\w*|تعرفه\w*|عوارض|یارانه\w*|گمرک\w*|"
    r"حقوق ورودی|налог\w*|vergi\w*|kdv|fctts|^t (act|com|imp|exp|dir|fac)"
)
# The first pattern that a tax's name matches gives its kind.
_TAXES: list[tuple[Kinds, str]] = [
    (("sales_tax",), r"value added|valor agregado|valeur ajoutee|ارزش افزوده"),
    (("export_tax",), r"export\w*|exp|[ex] ?(tax|tx)|expta?x|tax ?e|t[ex]|tix|صادرات\w*"),
    (
        ("tariff",),
        r"import\w*|tariff?s?|tarifas?|aranc\w+|customs|douane\w*|(m|imp) ?(tax|tx)|tax ?(m|imp)|trf|tar|"
        r"tm|tim|t imp|حقوق ورودی|تعرفه\w*|واردات\w*|گمرک\w*",
    ),
    (
        ("factor_tax",),
        r"factors?|factores|facteurs?|payroll|(f|fac|l|k) ?(tax|tx)|tax ?fac|ti[wk]|labou?r|lab|land|"
        r"capital|nomina|fctts|عوامل",
    ),
    (_INDIRECT, r"indirect\w*|ind ?ta?x|idt|i ?tax|ti|غیر ?مستقیم"),
    (
        ("direct_tax",),
        r"direct\w*|dir|income|inc|corporate|personal|profits?|ren[dt]a|ingresos?|revenus?|"
        r"(d|y|h|dir|inc|ins) ?(tax|tx)|direc|gelir|"
        r"t[dy]|مستقیم|درامد\w*|ثروت",
    ),
    (
        ("sales_tax",),
        r"sales?|purchases?|kdv|vat|iva|icms|tva|gst|excises?|accises?|espec\w*|products?|produc?tos|produits|"
        r"commodit\w+|com|"
        r"consum\w+|consommation|ventas?|ventes?|(s|c|v|com|sal|va) ?(tax|tx)|tc|tic|فروش|کالا\w*|"
        r"محصول\w*|مصرف",
    ),
    (
        ("production_tax",),
        r"produc\w+|activi\w+|act|output|(a|p|o|act|pro?d?|prd) ?(tax|tx)|tip|تولید\w*|فعالیت\w*",
    ),
    (_INDIRECT, r"prod"),
]
# Likewise for other names. Words that begin a name come first: "Activities - Government services".
_HEADS: list[tuple[Kinds, str]] = [
    (_PRODUCERS, r"^(activit\w+|ac?tividad\w*|act|ramas?|branches?|فعالیت\w*|رشته)"),
    (
        _GOODS,
        r"^(commodit\w+|com|comm|products?|produc?tos?|cpa|produits?|prod|bienes|biens|کالا\w*|محصول\w*)",
    ),
]
_NAMES: list[tuple[Kinds, str]] = [
    (
        ("stock_change",),
        r"[dv] ?stk|dstock|stk|inventor\w+|inventari\w+|(changes?|variations?|var) (\w+ )?stocks?|"
        r"stocks? (changes?|variations?)|^stocks?$|dstoc|estoques?|exis|existencias|موجودی(?! سرمایه)|انبار",
    ),
    (
        ("capital_account",),
        r"^(s ?i|i s|a i|cgds)$|savings? (and )?invest\w*|(capital|cap|kap) (accounts?|acc|acct)|"
        r"accumu\w*|acumulacion|"
        r"cuenta (de )?capital|compte (de )?capital|حساب سرمایه(?! گذاری)|انباشت",
    ),
    (
        ("instrument",),
        r"deposit\w*|depots?|loans?|bonds?|shares|equity|securities|currency|cash|credits?|creditos?|"
        r"reserves|"
        r"assets|prestamos?|bonos|acciones|prets|obligations|سپرده\w*|وام\w*|اوراق|سهام|اسکناس|تسهیلات|"
        r"ذخایر|دارایی\w*",
    ),
    (
        ("capital_account",),
        r"savings?|sav|tasarruf\w*|ahorros?|poupancas?|epargnes?|پس ?انداز\w*|сбережени\w+",
    ),
    (
        ("capital_account", "investment"),
        r"inv|invest\w*|inversion\w*|gfcf|fbcf|fbkf?|capital formation|formacion|سرمایه ?گذاری\w*|"
        r"تشکیل سرمایه",
    ),
    (
        ("margin",),
        r"trc[dem]?|trdmg|trnc\w*|trnsc\w*|margins?|marg|mrg|marge[nm]\w*|marges?|"
        r"transactions? costs?|حاشیه\w*",
    ),
    (("transfer", "instrument"), r"debts?|deudas?|dividas?|dettes?|بدهی\w*"),
    (
        ("world",),
        r"row|ro w|resto? ?(del? |do )?mundo|bo ?p|balance of payments|d[iı]s (dunya|alem)|rdm|rm|"
        r"world|rest of\w*|ext|extern\w+|exterior|exterieur|abroad|foreign|mundo|monde|"
        r"^imports?$|^(eu|ue)$|european union|union europe\w+|خارج\w*|جهان|دنیا\w*|мир\w*",
    ),
    (("export", "world"), r"exports?|exportaciones|exportations|صادرات\w*"),
    (
        ("transfer",),
        r"transfer\w*|(cont\w*|pres\w*|cotis\w+|secur\w+|segur\w+) soc\w*|social (contr|benef|secur|"
        r"insur)\w+|"
        r"property income|dividend\w*|interest|remittances|remesas|انتقال\w*|تامین اجتماعی",
    ),
    (("factor",), r"mixed|mixto|mixte|مختلط"),
    (
        ("labour",),
        r"f? ?lab\w*|labou?r\w*|wages?|salar\w+|employees|workers?|(un|semi)? ?skill?(ed)?|emek|isgucu|"
        r"traba(j|lh)\w+|asal\w*|remunera\w+|"
        r"mano de obra|travail\w*|main d oeuvre|l|u?sk|کار|کارکنان|دستمزد\w*|труд\w*",
    ),
    (
        ("household",),
        r"house ?holds?|hane ?halk\w*|hh\w*|hoh|hou|priv|hog\w*|menages?|men|familias?|npish|isflsh|isblsm|"
        r"h[ur][pr]|(quint|dec)il\w*|خانوار\w*|دهک\w*|домохозяиств\w*",
    ),
    (
        ("government",),
        r"gov|govt|devlet|hukumet|gvt|govern\w*|gob|gobierno|gouv\w*|etat|estado|state|public sector|"
        r"sector publico|administrations publiques|apu|"
        r"دولت|правительств\w*",
    ),
    (
        ("enterprise",),
        r"entr?|enterp\w+|entrep\w+|firms?|firmas?|corp\w*|compan\w+|emp|empresas?|business(es)?|"
        r"sociedades|societes?|"
        r"(non ?)?financial|banks?|"
        r"bancos?|banques?|شرکت\w*|بنگاه\w*|موسسات|بانک\w*",
    ),
    (
        ("factor",),
        r"f?land\w*(?! improvem)|"
        r"f?lnd|fliv|ntr|nat ?re?s|natural res\w*|resources?|tierras?|terres?|recursos?|زمین|منابع",
    ),
    (("capital", "capital_account"), r"depr|depry|deprecia\w+|استهلاک"),
    (("capital",), r"fcap\w*|surplus|gos|excedente?|ebe|مازاد"),
    (("capital", "capital_account"), r"capital|captl|sermaye|capitaux|cap|kap|k|سرمایه|капитал"),
    (
        FACTORS,
        r"factors?|factores|facteurs?|value added|va|valor agregado|valeur ajoutee|عوامل|عامل|ارزش افزوده",
    ),
]
# These scripts put no spaces between words, so any part of a name may match. The first match counts.
_EAST_ASIAN: list[tuple[Kinds, str]] = [
    (("tariff",), r"[关関關][税稅]|[进進]口[税稅]|輸入品?.*税|관세|수입세"),
    (("export_tax",), r"(出口|輸出)[税稅]|수출세"),
    (("direct_tax",), r"(所得|直接|法人)[税稅]|(소득|직접|법인)세"),
    (("sales_tax",), r"(增值|消[费費]|[销銷]售|[产產]品)[税稅]|(부가가치|소비|생산물)세"),
    (_INDIRECT, r"([间間]接|生[产産產])[税稅]|(간접|생산)세"),
    (TAXES, r"[税稅]|补贴|補助金|조세|세금|보조금"),
    (_PRODUCERS, r"活[动動]|활동"),
    (_GOODS, r"商品|상품"),
    (("stock_change",), r"存[货貨]|[库庫]存|在庫|재고"),
    (("capital_account",), r"[储儲貯]蓄|[资資]本[账帳賬]户|저축|자본 ?계정"),
    (("capital_account", "investment"), r"投[资資]|[资資]本形成|투자|자본 ?형성"),
    (("world",), r"[国國海]外|世界|外国|해외|국외"),
    (("labour",), r"[劳勞][动動]|労働|雇用者|노동|피용자"),
    (("household",), r"居民(?!服)|家[庭計]|住户|가계|가구$"),
    (("government",), r"政府|정부"),
    (("enterprise",), r"企[业業]|기업"),
    (("factor",), r"土地|토지"),
    (("capital",), r"[资資]本|盈余|余剰|자본|잉여"),
]
# One letter, as in a_farm or farm-A, adds to what the words suggest.
_PREFIXES: list[tuple[Kinds, str]] = [
    (_PRODUCERS, r"^a \w+|\w+ a$"),
    (_GOODS, r"^c \w+|\w+ c$"),
    (("household",), r"^h \w+"),
    (("capital_account",), r"^(k|cap|kap|capital) \w+"),
]
# Codes that mean something only as a whole name: those of the national accounts, and GTAP's.
_CODES: list[tuple[Kinds, str]] = [
    (("tariff",), r"d 212\d?|tm[ms] .+"),
    (("export_tax",), r"d 213|tee .+"),
    (("sales_tax",), r"d (21[14]?|31|21 ?x? ?d? ?31)|tss[dm] .+"),
    (("production_tax",), r"d (29|39|29 ?x? ?d? ?39)"),
    (("factor_tax",), r"tfe .+"),
    (("direct_tax",), r"d 5[19]?"),
    (("labour",), r"d 1[12]?"),
    (("capital",), r"b 2 ?[gn]|b 2 ?a 3 ?[gn]"),
    (("capital_account", "investment"), r"p 51 ?g?"),
    (("stock_change",), r"p 5[23]"),
]
_SPECIAL_ROLES = {
    "consumption": r"consumption|consumo|consommation|coicop|مصرف\w*",
    "subsidy": r"subsid\w+|subven\w+|یارانه\w*",
    "regional_household": r"reg ?hous\w*|reg ?hh|regy|regional households?",
    "border": r"^(im|ex)port(s|aciones|ations)?$|margins?|^(واردات|صادرات)$",
    "financial_account": r"fin|financial acc\w+|cuenta financiera|compte financier|حساب مالی",
}
_GROUPS: dict[str, Kinds] = {
    **dict.fromkeys(("j", "a", "industries", "sectors"), _PRODUCERS),
    **dict.fromkeys(("i", "c", "goods"), _GOODS),
    "x": ("export",),
    "k": ("capital",),
    "f": FACTORS,
}
_MARGIN_FLOWS: list[tuple[Kinds, str]] = [
    (("exports",), r"tr\w*(ce|exp)|(tr|marg)\w* e|exp\w*|صادرات\w*"),
    (("imports",), r"tr\w*(cm|imp)|(tr|marg)\w* m|imp\w*|واردات\w*"),
    (("home",), r"tr\w*(cd|dom)|(tr|marg)\w* d|dom\w*|home|local\w*|داخل\w*"),
]


def kinds_named(text: str) -> Kinds:
    """Returns the kinds that a name suggests, if any."""
    if not text.isascii() and (found := [kinds for kinds, part in _EAST_ASIAN if re.search(part, text)]):
        return found[0]
    plain = words(text)
    if coded := next((kinds for kinds, pattern in _CODES if re.fullmatch(pattern, plain)), ()):
        return coded
    if (head := _first(_HEADS, plain)) and not (
        len(plain.split()) < 4 and _has(r"tax(es)?|subsid\w+", plain)
    ):
        return head
    if _has(_TAX, plain) and not plain.startswith(("a ", "c ")):
        return _first(_TAXES, plain) or TAXES
    if _has(r"^[ac] tax", plain):
        return _first(_TAXES, plain)
    prefixed = _first(_PREFIXES, plain)
    named = _first(_NAMES, plain)
    return tuple(dict.fromkeys(prefixed + named))


def special_roles(text: str) -> list[str]:
    return [role for role, pattern in _SPECIAL_ROLES.items() if _has(pattern, words(text))]


def kinds_of_group(text: str) -> Kinds:
    return _GROUPS.get(words(text)) or kinds_named(text)


def kinds_of_code(code: str, codes: set[str]) -> Kinds:
    """Recognises an activity and its commodity by their paired codes: IFPRI's amaiz and cmaiz, or GTAP's
    a_agr and d_agr.
    """
    if code[1:2] == "_" and code[0] in "adm" and {f"a{code[1:]}", f"d{code[1:]}"} <= codes:
        return ("activity",) if code[0] == "a" else ("commodity",)
    if len(code) > 2 and code[0] in "ac" and {f"a{code[1:]}", f"c{code[1:]}"} <= codes:
        return ("activity",) if code[0] == "a" else ("commodity",)
    return ()


def margin_flow(text: str) -> str:
    return "".join(_first(_MARGIN_FLOWS, words(text)))


def is_balance_of_payments(text: str) -> bool:
    return _has(r"bo ?p|balance of payments", words(text))


def is_foreign(text: str) -> bool:
    return _has(r"foreign|fx|forex|divisas?|devises?|extranjer\w+|etranger\w*|ارز|ارزی|خارجی", words(text))


def _first(table: list[tuple[Kinds, str]], plain: str) -> Kinds:
    return next((kinds for kinds, pattern in table if _has(pattern, plain)), ())


def _has(pattern: str, plain: str) -> bool:
    return bool(_whole_words(pattern).search(plain))


@cache
def _whole_words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\b")
