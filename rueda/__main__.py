from rueda.cli import main

main()
