from cge.cli._main import main

main()
