from suls.cli.main import main

raise SystemExit(main())
