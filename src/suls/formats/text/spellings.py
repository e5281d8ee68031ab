"""The usual headers for each field. A field's own name needs no entry here.

In a pattern, a space is one that a header may leave out.
"""

COST = "(costs?|charges?|fee|penalty)"
STOCK = "(stocks?|inventory|inv|storage|warehouse)"
MAKING = "(production|prod|order|lot|output)"
WANTED = "(demands?|forecast(s|ed)?|fcst|requirements?)"
DEVIATION = "(sd|std|st(d|andard)? dev(iation)?|sigma)"

USUAL_HEADERS = {
    "demand": "((expected|mean|average|avg|predicted|projected|customer|sales|gross|point|period) )"
    f"?{WANTED}( ({WANTED}|mean|sales))?",
    "setup_cost": f"(fixed )?(set up|order(ing)?|fixed|changeover|replenishment|start up) {COST}"
    f"|fixed production {COST}|{COST} (set up|order(ing)?|per (order|set up))|set up",
    "production_cost": "(unit |variable )*(unit|variable|var|prod(uction)?|purchas(e|ing)|item"
    f"|manufacturing|procurement) {COST}|(purchase|buying) price|{COST} (production|per unit)",
    "holding_cost": f"(unit )?({STOCK}|({STOCK} )?(hold(ing)?|carry(ing)?)) {COST}"
    f"|{COST} (holding|carrying)|holding|carrying",
    "capacity": f"(max(imum)? )?({MAKING} |regular )?capacity|{MAKING} (cap|max|limit)"
    f"|max(imum)? ({MAKING}|cap)",
    "overtime_cost": f"(unit )?over time (unit |production )?{COST}",
    "min_production": f"min(imum)? {MAKING}( size)?|moq|{MAKING} min",
    "max_stock": f"max(imum)? {STOCK}|{STOCK} (cap(acity)?|limit|max)",
    "min_stock": f"(safety|buffer|min(imum)?) {STOCK}|{STOCK} min(imum)?|ss",
    "backlog_cost": f"(unit )?back (log(ging)?|order(s|ing)?) {COST}",
    "lost_sale_cost": f"(unit )?lost sales? {COST}",
    "receipts": "((scheduled|confirmed|firm|expected) )(receipts?|arrivals?)"
    "|open (purchase )?(orders?|pos?)|incoming( (stock|orders|supply))?",
    "demand_sd": f"({WANTED} )?{DEVIATION}|{DEVIATION} {WANTED}",
    "initial_stock": f"(init(ial)?|start(ing)?|opening|beginning|current) ({STOCK}|on hand)"
    f"|({STOCK} )?on hand( {STOCK})?|opening( balance)?|[sq]oh",
    "final_value": "(salvage|terminal|residual) value|salvage",
    "probability": "((scenario|realization|node|branch|transition|conditional|demand) )?"
    "(prob(a|ability)?|pmf|likelihood|chance)",
    "weight": "((scenario|realization) )?weights?",
    "realization": "nodes?( id)?|reali[sz]ation (id|name)",
    "parent": "(parent|predecessor|ancestor)( node)?( id)?",
}
# These give the demand only where no other header does.
LOOSE_HEADERS = {
    "demand": "(total|net) (demand|requirements?)|sales|sold|orders|usage|consumption|qty|quantity"
    "|units|volume|mean|yhat"
}
# Finest first.
TIMES = (
    "((period|start|end|due|order|delivery) )?date|ds|timestamp|datetime",
    "day",
    "(calendar |iso )?(weeks?|wk|cw|kw)( (start(ing)?|end(ing)?|commencing))?",
    "months?",
    "quarter|qtr",
    "(time |planning )?(period|bucket|step)|time|t",
    "years?",
)

NOT_MODELLED = "not modelled"
# A word that tells what an unknown header may be about. It shapes the question, and no answer.
HINTS = {
    NOT_MODELLED: "(lead|delivery|transit|set up|processing|cycle) (times?|days|weeks)|shelf life"
    "|(batch|lot|pack|case) (size|qty|quantity|multiple|pack)|service|fill rate|discount|yield",
    "demand_cv": r"(cv|cov|variation)\b",
    "demand_variance": "variance",
    "holding_rate": "(hold|carry).* (rate|percent)",
    "backlog_cost": "short(age|fall)|stock out|penalty|back (log|order)",
    "receipts": "receipt|in transit|on order|inbound",
    "min_stock": "safety|buffer|reserve",
    "capacity": r"[ck]apa[cz]|cap\b|limit",
    "probability": "prob|^(p|pr|freq(uency)?)$",
    "holding_cost": "hold|carry",
    "setup_cost": "set up|ordering",
    "initial_stock": f"^{STOCK}$|^(i|s|inv) 0$|on hand|available$",
}
