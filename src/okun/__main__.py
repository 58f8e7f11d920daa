from okun.cli import main

main()
