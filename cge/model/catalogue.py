"""The variables that results report, by topic and in the order that tables show them."""

from typing import Literal, NamedTuple

# A price or an index is 1 in the base year, a quantity is valued at base prices, and money at current prices.
Unit = Literal["price", "index", "quantity", "money", "rate"]
AMOUNTS: tuple[Unit, ...] = ("quantity", "money")  # These are in the SAM's own unit.

# A result's variable, its account, and its second index. Either index may be empty.
Key = tuple[str, str, str]


class Variable(NamedTuple):
    topic: str
    unit: Unit


_TOPICS: dict[str, dict[str, Unit]] = {
    "economy": {
        "real_gdp": "quantity",
        "real_gdp_production": "quantity",
        "gdp": "money",
        "gdp_income": "money",
        "cpi": "price",
        "exchange_rate": "price",
        "total_consumption": "quantity",
        "total_investment": "quantity",
        "total_exports": "quantity",
        "total_imports": "quantity",
        "foreign_saving": "quantity",
    },
    "taxes": {
        "interest_tax_revenue": "money",
        "total_tax_revenue": "money",
        "real_tax_revenue": "quantity",
        "tax_revenue": "money",
        "static_tax_revenue": "quantity",
        "price_subsidy": "money",
    },
    "welfare": {
        "utility": "quantity",
        "equivalent_variation": "quantity",
        "compensating_variation": "money",
        "real_disposable_income": "quantity",
        "consumer_price": "price",
    },
    "institutions": {
        "income": "money",
        "factor_income": "money",
        "disposable_income": "money",
        "consumption_spending": "money",
        "saving": "money",
        "consumption": "quantity",
    },
    "production": {
        "output": "quantity",
        "activity_price": "price",
        "value_added": "quantity",
        "intermediate_use": "quantity",
    },
    "goods": {
        "price": "price",
        "producer_price": "price",
        "supply": "quantity",
        "intermediate_demand": "quantity",
    },
    "trade": {
        "exports": "quantity",
        "imports": "quantity",
        "home_sales": "quantity",
        "export_price": "price",
        "import_price": "price",
    },
    "factors": {
        "factor_price": "price",
        "employment": "quantity",
        "unemployment_rate": "rate",
        "factor_use": "quantity",
        "wage": "price",
        "capital_stock": "quantity",
    },
    "investment": {
        "investment": "quantity",
        "investment_price": "price",
        "investment_demand": "quantity",
        "investment_spending": "money",
        "property_price": "price",
        "property_holdings": "money",
    },
    "finance": {
        "instrument_stock": "money",
        "interest_rate": "rate",
        "holdings": "money",
        "liabilities": "money",
        "net_purchases": "money",
        "net_borrowing": "money",
    },
    # A parameter is reported where a scenario shocks or frees it.
    "parameters": {
        **dict.fromkeys(("interest_tax", "production_tax", "sales_tax", "tariff", "export_tax"), "rate"),
        **dict.fromkeys(("factor_tax", "direct_tax", "saving_rate", "policy_rate", "spread_change"), "rate"),
        **dict.fromkeys(
            ("productivity", "factor_supply", "world_import_price", "world_export_price"), "index"
        ),
        **dict.fromkeys(("fixed_wage", "administered_price", "exchange_rate_peg"), "index"),
        **dict.fromkeys(("investment_volume", "government_consumption"), "index"),
        **dict.fromkeys(("transfer", "world_funds", "government_saving"), "quantity"),
        "price_level": "price",
    },
}

VARIABLES = {name: Variable(topic, unit) for topic, units in _TOPICS.items() for name, unit in units.items()}

PARAMETERS = (*_TOPICS["parameters"], "interest_rate", "foreign_saving")


def key_of(variable: str, index: object) -> Key:
    parts = () if index is None else index if isinstance(index, tuple) else (index,)
    account, by = [*map(str, parts), "", ""][:2]
    return variable, account, ", ".join(map(str, parts[1:])) if len(parts) > 2 else by
