from seiscore.cli import main

main(prog_name="seiscore")
