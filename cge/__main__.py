from cge.cli.main import main

main()
