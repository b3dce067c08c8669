"""Kinds from names and from the structure of payments."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cge import InputError
from cge.model.calibration.rules import RULES
from cge.sam.classifying.roles import PAYS, SPECIAL, role_of
from cge.sam.classifying.vocabulary import kinds_named
from cge.sam.load import examine
from tests.economies import hosoe, iran, three_sector
from tests.sam.disguises import notes

# IFPRI's standard model, with a margin account for each flow.
PAYMENTS = {
    "activity 1": {"commodity 1": 10, "commodity 2": 20, "labour": 40, "capital": 25, "production_tax": 5},
    "activity 2": {"commodity 1": 30, "commodity 2": 30, "labour": 60, "capital": 75, "production_tax": 5},
    "commodity 1": {"activity 1": 100, "world": 20, "tariff": 4, "sales_tax": 6, "export_tax": 2}
    | {"margin home": 5, "margin imports": 2, "margin exports": 3},
    "commodity 2": {"activity 2": 200, "world": 30, "tariff": 1, "sales_tax": 9},
    "margin home": {"commodity 2": 5},
    "margin imports": {"commodity 2": 2},
    "margin exports": {"commodity 2": 3},
    "labour": {"household": 100},
    "capital": {"household": 30, "enterprise": 70},
    "enterprise": {"household": 40, "direct_tax": 10, "capital_account": 20},
    "household": {"commodity 1": 60, "commodity 2": 90, "direct_tax": 15, "capital_account": 15},
    "government": {"commodity 2": 40, "household": 10, "capital_account": 7},
    "production_tax": {"government": 10},
    "sales_tax": {"government": 15},
    "tariff": {"government": 5},
    "export_tax": {"government": 2},
    "direct_tax": {"government": 25},
    "capital_account": {"commodity 1": 10, "commodity 2": 40, "stock_change": 2},
    "stock_change": {"commodity 1": 2},
    "world": {"commodity 1": 30, "commodity 2": 10, "capital_account": 10},
}
ECONOMY = pd.DataFrame(PAYMENTS).reindex(list(PAYMENTS)).fillna(0)
KINDS = [name.split()[0] for name in PAYMENTS]
LANGUAGES = {
    "IFPRI": "aagr|asrv|cagr|csrv|trcd|trcm|trce|flab|fcap|ent|hhd|gov|atax|stax|mtax|etax|dtax|s-i|dstk|row",
    "IFPRI 2002": "AGR-A|SRV-A|AGR-C|SRV-C|TRNCSTDOM|TRNCSTIMP|TRNCSTEXP|LAB|CAP|ENTR|HHD|GOV|ACTTAX|COMTAX|"
    "IMPTAX|EXPTAX|INSTAX|S-I|DSTK|ROW",
    "misleading": "Land transport|Government services|Capital goods|Household services|Domestic margins|"
    "Import margins|Export margins|Wages|Operating surplus|Corporations|Households|General government|"
    "Taxes on production|Taxes on products|Import duties|Export duties|Income tax|Savings|Inventories|Abroad",
    "Spanish": "Agricultura|Servicios|Bienes agrícolas|Otros bienes|Margen doméstico|Margen importaciones|"
    "Margen exportaciones|Trabajo|Capital|Empresas|Hogares|Gobierno|Impuestos a la producción|IVA|Aranceles|"
    "Impuestos a las exportaciones|Impuestos directos|Ahorro-Inversión|Variación de existencias|Resto "
    "del mundo",
    "French": "Branche agricole|Branche services|Produits agricoles|Produits services|Marges locales|"
    "Marges importations|Marges exportations|Travail|Capital|Entreprises|Ménages|État|Impôts sur la "
    "production|"
    "TVA|Droits de douane|Taxes à l'exportation|Impôts directs|Épargne|Variations de stocks|Reste du monde",
    "Portuguese": "Agropecuária|Serviços|Produtos agrícolas|Produtos serviços|marg-d|marg-m|marg-e|Trabalho|"
    "Capital|Empresas|Famílias|Governo|Impostos sobre a produção|ICMS|Imposto de importação|"
    "Imposto de exportação|Imposto de renda|Poupança|Variação de estoques|Resto do mundo",
    "national accounts": "A01|A02|CPA_A01|CPA_A02|trcd|trcm|trce|D.1|B2A3G|Business|Households|Public sector|"
    "D29X39|D.211|D212|D213|D5|P51G|P52|Rest of the world",
    "Latin American": "act-agr|act-ser|com-agr|com-ser|trc-d|trc-m|trc-e|f-asal|f-cap|emp|hog|gob|t-act|"
    "t-iva|t-imp|t-exp|t-dir|a-i|dstk|rdm",
    "Persian": "فعاليت كشاورزي|فعالیت خدمات|کالای کشاورزی|کالای خدمات|حاشیه داخلی|حاشیه واردات|حاشیه صادرات|"
    "جبران خدمات کارکنان|مازاد عملیاتی|شرکت\u200cها|خانوارها|دولت|مالیات بر تولید|مالیات بر ارزش افزوده|"
    "مالیات بر واردات|مالیات بر صادرات|مالیات بر درآمد|پس\u200cانداز|تغییر در موجودی انبار|دنیای خارج",
}


def named(names, frame=ECONOMY):
    names = list(names)
    return pd.DataFrame(frame.to_numpy(), names, names)


def kinds(reading):
    return [account.kind for account in reading.sam.accounts]


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("transposed", [False, True])
def test_conventions_and_languages(language, transposed):
    frame = named(LANGUAGES[language].split("|"))
    reading = examine(frame.T if transposed else frame)
    assert kinds(reading) == KINDS
    assert [account.owner for account in reading.sam.accounts[4:7]] == ["home", "imports", "exports"]
    assert (reading.sam.cells == ECONOMY.to_numpy()).all()
    assert ("was transposed" in notes(reading.sam)) == transposed
    assert not reading.unsure


def test_without_names_the_payments_give_the_roles_and_all_is_marked_unsure():
    reading = examine(named(f"n{i}" for i in range(len(KINDS))))
    assert list(map(role_of, kinds(reading))) == list(map(role_of, KINDS))
    assert len(reading.unsure) == len(KINDS)
    assert "inferred, and these are unsure: n0, n1" in notes(reading.sam)


def test_without_names_a_transposed_sam_is_a_question():
    frame = named(f"n{i}" for i in range(len(KINDS))).T
    with pytest.raises(InputError, match="--transpose if the row pays"):
        examine(frame)
    assert (examine(frame, transpose=True).sam.cells == ECONOMY.to_numpy()).all()


@given(
    st.permutations(range(len(KINDS))),
    st.sampled_from([1e-6, 1, 1e9]),
    st.sets(st.sampled_from(range(20)), max_size=6),
)
def test_no_kind_is_wrong_without_a_doubt_whatever_the_order_scale_and_missing_names(order, scale, unnamed):
    names = [f"n{i}" if i in unnamed else name for i, name in enumerate(LANGUAGES["IFPRI"].split("|"))]
    reading = examine(scale * named(names).iloc[order, order])
    wrong = {name for name, kind in zip(names, KINDS, strict=True) if reading.sam.account(name).kind != kind}
    assert wrong <= set(reading.unsure) & {f"n{i}" for i in unnamed}


@pytest.mark.parametrize("economy", [hosoe, three_sector, iran])
def test_known_economies_get_their_kinds_and_owners(economy):
    sam = economy()
    inferred = examine(sam.to_frame()).sam.accounts
    assert [(a.kind, a.owner, a.foreign) for a in inferred] == [
        (a.kind, a.owner, a.foreign) for a in sam.accounts
    ]


def test_a_tax_whose_payers_belie_its_name_is_unsure():
    reading = examine(ECONOMY.rename(index={"production_tax": "VAT"}, columns={"production_tax": "VAT"}))
    assert reading.sam.account("VAT").kind == "production_tax"
    assert "its name says sales_tax" in reading.unsure["VAT"]


def test_a_tax_on_one_factor_gets_it_as_owner():
    renamed = {"production_tax": "tax on labour"}
    account = examine(ECONOMY.rename(index=renamed, columns=renamed)).sam.account("tax on labour")
    assert (account.kind, account.owner) == ("factor_tax", "labour")


def test_under_a_tax_heading_a_name_is_the_taxs_base():
    groups = ["Use tax" if name == "production_tax" else "Other" for name in ECONOMY]
    index = pd.MultiIndex.from_arrays(
        [groups, [name.replace("production_tax", "labour") for name in ECONOMY]]
    )
    account = examine(pd.DataFrame(ECONOMY.to_numpy(), index, index)).sam.account("Use tax_labour")
    assert (account.kind, account.owner) == ("factor_tax", "Other_labour")


def test_the_smallest_economy():
    names = ["farm", "labour", "households"]
    frame = pd.DataFrame(np.roll(np.eye(3), 1, axis=0), names, names)
    assert kinds(examine(frame)) == ["sector", "labour", "household"]


@pytest.mark.parametrize("name", ["Taxi", "Subsistence", "Collaboration", "Rowing", "خدمات دولتی"])
def test_words_inside_words_mean_nothing(name):
    assert kinds_named(name) == ()


def test_a_payment_that_counts_as_usual_has_a_rule_in_the_model():
    for payer, receivers in RULES.items():
        usually, sometimes, _ = PAYS[role_of(payer)]
        paid = {SPECIAL.get(role, role) for role in f"{usually} {sometimes}".split()}
        assert paid - {"margin" if payer == "margin" else ""} <= set(map(role_of, receivers))  # see `recast`
