"""The sorts of account that records are indexed by."""

from cge.common import words
from cge.model.records.nests import Accounts
from cge.sam import FACTORS, INSTITUTIONS

ACTIVITY = Accounts(words("an activity", fa="یک فعالیت"), lambda base: list(base.activities))
COMMODITY = Accounts(words("a commodity", fa="یک کالا"), lambda base: list(base.commodities))
HOME_GOOD = Accounts(words("a commodity sold at home", fa="کالایی با فروش داخلی"), lambda base: base.supplied)
BUYER = words("a buyer of it", fa="یکی از خریداران آن")
INVESTMENT_GOOD = Accounts(
    words("an investment good", fa="یک کالای سرمایه‌ای"), lambda base: list(base.investment_goods)
)
FACTOR = Accounts(words("a factor", fa="یک عامل تولید"), lambda base: base.of_kind(*FACTORS))
EMPLOYED_FACTOR = Accounts(
    words("a factor that activities employ", fa="عاملی به‌کاررفته در فعالیت‌ها"), lambda base: base.employed
)
INSTITUTION = Accounts(words("an institution", fa="یک نهاد"), lambda base: base.of_kind(*INSTITUTIONS))
HOUSEHOLD = Accounts(words("a household", fa="یک خانوار"), lambda base: base.of_kind("household"))
PARTY = Accounts(
    words("an institution or the world", fa="یک نهاد یا دنیای خارج"),
    lambda base: [*base.institutions, *filter(None, [base.world])],
)
INVESTOR = Accounts(
    words("an institution with a capital account", fa="نهادی دارای حساب سرمایه"),
    lambda base: list(base.investors),
)
INSTRUMENT = Accounts(words("an instrument", fa="یک ابزار مالی"), lambda base: list(base.instruments))
