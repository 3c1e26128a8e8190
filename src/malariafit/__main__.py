from malariafit.cli import main

raise SystemExit(main())
