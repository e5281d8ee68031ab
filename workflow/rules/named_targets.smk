# Each table and each set is a target. They come last, so that all other names are known.
for target, names in {
    **{name: [name] for name in TABLES},
    **{name: tables_of(name) for name in CAMPAIGN.config.sets},
}.items():
    if workflow.is_rule(target) and not IS_MODULE:
        launch.refuse(f"config: {target!r} is a target of the workflow already; rename yours")

    rule:
        name:
            target
        input:
            table_files(names),
            table_prerequisites(names),
