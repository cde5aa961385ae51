"""The columns that each result file must begin with."""

COLUMNS = {
    "flows": "route origin destination product quantity cost",
    "production": "site product quantity cost",
    "blending": "site blend quantity cost",
    "deliveries": "site product demand delivered shortage marginal_cost",
    "shadow_prices": "table place product bound limit used price",
}
