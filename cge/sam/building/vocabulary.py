"""The words that head offices' rows and columns, in English, Portuguese, Spanish, French and Persian."""

import re

from cge.files import words

# The first pattern that matches the start of a heading gives its role. "total" is any sum of other lines.
_ROLES = {
    "value_added": "(total )?(gross )?value added|valor (adicionado|agregado|anadido)|valeur ajoutee|(کل |"
    "جمع )?ارزش افزوده|b 1 g",
    "labour": "compensation|wages|salari|remunera|employers social|contribuicoes sociais|sueldos|"
    "جبران خدمات|مزد|d 1$",
    "capital": "(gross |net )?operati\\w+ surplus|excedente|excedent brut|(consumption of fixed|"
    "depreciation)|"
    "consumo de capital|مازاد عملیاتی|مصرف سرمایه|استهلاک|b 2 a 3 [gn]|p 51 c|k 1$",
    "mixed_income": "(gross |net )?mixed income|rendimento misto|ingreso mixto|renta mixta|revenu mixte|"
    "درامد مختلط",
    "production_subsidies": "(less )?(other subsidies|subsidies on production)|outros subsidios|"
    "otras subvenciones|d 39$",
    "production_tax": "other (net )?taxes|(net )?taxes .*on production|outros impostos sobre a producao|"
    "otros impuestos.* produccion|"
    "impuestos.* sobre la produccion|autres impots|(خالص )?(سایر )?مالیات.* بر تولید|d 29( x 39)?$",
    "tariff": "import dut|customs|tariffs?$|(taxes|duties).* on imports|imposto de importacao|derechos (de|"
    "sobre)|"
    "droits de douane|مالیات بر ?واردات|حقوق (گمرکی|ورودی)",
    "subsidies": "(less )?subsidies|subsidios|subvenciones|subventions|سوبسید|یارانه|d 31$",
    "sales_tax": "(net )?taxes|vat$|excise|ipi$|icms$|iva$|tva$|(outros )?impostos|impuestos|impots|"
    "(خالص )?مالیات|d 21( x 31)?$",
    "margin": "trade and transport margin|margins?$|margenes de comercio y|حاشیه.* بازرگانی و حمل|ottm",
    "trade_margin": "trade margin|margem de comercio|margen\\w* (de )?comerci|marges commerciales|"
    "حاشیه.* بازرگانی",
    "transport_margin": "transport\\w* margin|marge\\w+ de transport|حاشیه.* حمل",
    "nonresidents": "(direct )?purchases .*by non ?residents|op nres",
    "imports": "(less |total |use of )?import(s|ed)\\b|c i f|cif|importa(cao|cion|tion)|واردات|"
    "direct purchases abroad|p 7$|op res",
    "exports": "(total )?exports?\\b|exporta|صادرات|p 6$",
    "nonprofits": "(final consumption .*)?(npish|non profit (inst|org))|.*\\b(isflsf|isflsh|isblsm)$|"
    "موسسات غیر ?انتفاعی|p 3 s 15",
    "households": "households?( final| consumption|$)|(final )?consumption.* households|private consumption|"
    "(gasto de )?consumo.* (familias|hogares)|.*consommation.* menages|(هزینه )?مصرف.* خانوار|p 3 s 14",
    "government": "(general )?government( final| consumption| government|$)|"
    "(final )?consumption.* government|"
    "(gasto de )?consumo.* (governo|gobierno|administraciones)|.*consommation.* administrations|"
    "(هزینه )?مصرف.* دولت|p 3 s 13",
    "stock_change": "changes? in (inventor|stocks|valuables)|inventories|"
    "acquisitions? less disposals? of valuables|residual|"
    "statistical discrepancy|varia\\w+ des? (estoque|existencias|stocks)|تغییر (در )?موجودی|p 5[23]$|p 5 m",
    "investment": "(gross )?(fixed )?capital formation|gfcf|investment$|forma\\w+ brut|تشکیل سرمایه|"
    "p 51?( g)?$",
    "total": "total|sum$|output|final (demand|use|consumption)|intermediate (cons|demand|use)|demanda|"
    "oferta total|valor da producao|"
    "produccion$|کل |جمع(?! ?اوری)|مصرف واسطه|ستانده|p [123]$|tfu$|tu$",
}
_SHEETS = {
    "imported_use": "use.* of imports|imported use|imports? (use|matrix)|ماتریس واردات",
    "input_output": "input output|siot|داده ستانده|insumo produc?to",
    "use": "\\buses?\\b|\\busos\\b|utiliza|emplois|مصرف",
    "supply": "supply|\\bmake\\b|recursos|oferta|produc(ao|cion)|ressources|عرضه|ساخت",
}
_SECTOR_NAMES = {
    "S14_15": "households and n|familias e is|familias isf",
    "S11": "non ?financial|nao financeiras|no financieras|non financieres|غیر ?مالی",
    "S12": "financial corp|financeiras|financieras|financieres|(شرکت|موسسات).* مالی",
    "S13": "government|governo|gobierno|administra\\w+ publi|دولت",
    "S15": "npish|non profit|sem fins|isfls|isblsm|غیر ?انتفاعی",
    "S14": "households|familias|hogares|menages|خانوار",
    "S2": "rest of the world|resto d\\w+ mundo|reste du monde|دنیای خارج",
    "S1": "total economy|total da economia|economia total|economie nationale|کل اقتصاد",
}
_BALANCE_SHEETS = {
    "opening_stocks": "opening|inicial|apertura|ouverture|ابتدای|اول دوره",
    "closing_stocks": "closing|\\bfinal\\b|cierre|cloture|پایان",
    "financial_flows": "flow|transactions|financial account|conta financeira|cuenta financiera|"
    "compte financier|جریان|حساب مالی",
}
_SIDES = {
    "second": "\\b(res|resources?|liab\\w*|recursos|passivos?|pasivos?|منابع|بدهی)\\b",
    "first": "\\b(uses?|assets?|usos|ativos?|activos?|مصارف|دارایی)\\b",
}


def role_of(heading: str) -> str:
    """Returns what a row or column of a supply-use table holds, or "" for a product or an activity."""
    return next((role for role, pattern in _ROLES.items() if re.match(pattern, words(heading))), "")


def table_kind(title: str) -> str:
    return _found(_SHEETS, title)


def financial_kind(title: str) -> str:
    return _found(_BALANCE_SHEETS, title)


def sector_named(heading: str) -> str:
    return _found(_SECTOR_NAMES, heading)


def side_named(heading: str) -> str:
    """Returns "first" for uses and assets, "second" for resources and liabilities, or ""."""
    return _found(_SIDES, heading)


def _found(patterns: dict[str, str], text: str) -> str:
    return next((name for name, pattern in patterns.items() if re.search(pattern, words(text))), "")
