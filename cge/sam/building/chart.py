"""The accounts of a built SAM, apart from its activities and products, and their codes in the SNA."""

from cge.sam.table import Account


def _accounts(*rows: tuple[str, str, str, str]) -> dict[str, Account]:
    return {name: Account(name=name, kind=kind, label=en, label_fa=fa) for name, kind, en, fa in rows}


ACCOUNTS = _accounts(
    ("c_imports", "commodity", "Imports not given by product", "واردات تفکیک‌نشده"),
    ("trade_margin", "margin", "Trade margins", "حاشیهٔ بازرگانی"),
    ("transport_margin", "margin", "Transport margins", "حاشیهٔ حمل‌ونقل"),
    ("margin", "margin", "Trade and transport margins", "حاشیهٔ بازرگانی و حمل‌ونقل"),
    ("labour", "labour", "Labour", "نیروی کار"),
    ("mixed_income", "factor", "Mixed income", "درآمد مختلط"),
    ("capital", "capital", "Capital", "سرمایه"),
    ("value_added", "factor", "Value added", "ارزش افزوده"),
    ("production_tax", "production_tax", "Taxes on production", "مالیات بر تولید"),
    ("sales_tax", "sales_tax", "Taxes on products", "مالیات بر محصولات"),
    ("tariff", "tariff", "Import duties", "حقوق ورودی"),
    ("direct_tax", "direct_tax", "Taxes on income and wealth", "مالیات بر درآمد و ثروت"),
    ("firms", "enterprise", "Non-financial corporations", "شرکت‌های غیرمالی"),
    ("banks", "enterprise", "Financial corporations", "شرکت‌های مالی"),
    ("government", "government", "Government", "دولت"),
    ("households", "household", "Households", "خانوارها"),
    ("world", "world", "Rest of the world", "دنیای خارج"),
    ("saving", "capital_account", "Saving", "پس‌انداز"),
    ("investment", "investment", "Fixed investment", "تشکیل سرمایهٔ ثابت"),
    ("stock_change", "stock_change", "Changes in inventories", "تغییر موجودی انبار"),
)
SECTORS = ("firms", "banks", "government", "households", "world")
GOVERNMENT, HOUSEHOLDS, WORLD = 2, 3, 4  # their places in SECTORS
SECTOR_CODES = {"S11": 0, "S12": 1, "S13": 2, "S14": 3, "S15": 3, "S14_15": 3, "S2": 4}

INSTRUMENTS = dict(
    zip(
        ("F1", "F2", "F21", "F22", "F29", "F3", "F4", "F5", "F51", "F52", "F6", "F7", "F8"),
        _accounts(
            ("gold_and_sdrs", "instrument", "Monetary gold and SDRs", "طلای پولی و حق برداشت مخصوص"),
            ("deposits", "instrument", "Currency and deposits", "اسکناس و سپرده‌ها"),
            ("currency", "instrument", "Currency", "اسکناس و مسکوک"),
            ("sight_deposits", "instrument", "Sight deposits", "سپرده‌های دیداری"),
            ("time_deposits", "instrument", "Time and savings deposits", "سپرده‌های غیردیداری"),
            ("bonds", "instrument", "Debt securities", "اوراق بدهی"),
            ("loans", "instrument", "Loans", "وام‌ها"),
            ("equity", "instrument", "Shares and fund units", "سهام و واحدهای صندوق"),
            ("shares", "instrument", "Shares", "سهام"),
            ("fund_shares", "instrument", "Investment fund units", "واحدهای صندوق سرمایه‌گذاری"),
            ("insurance", "instrument", "Insurance and pensions", "ذخایر بیمه و بازنشستگی"),
            ("derivatives", "instrument", "Derivatives", "ابزارهای مشتقه"),
            ("other_accounts", "instrument", "Other accounts", "سایر حساب‌ها"),
        ).values(),
        strict=True,
    )
)
# The kinds of property income, and the instruments that earn each.
EARNED_ON = {
    ("D41",): ("F2", "F3", "F4"),
    ("D42", "D43"): ("F51",),
    ("D443",): ("F52",),
    ("D441", "D442"): ("F6",),
}
NO_INTEREST = ("F21", "F22")  # unless the mapping gives them a rate


def capital_account(owner: str) -> Account:
    sector = ACCOUNTS[owner]
    return Account(
        name=f"k_{owner}",
        kind="capital_account",
        owner=owner,
        label=f"{sector.label}: capital account",
        label_fa=f"حساب سرمایهٔ {sector.label_fa}",
    )
