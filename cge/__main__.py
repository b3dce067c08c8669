from cge.cli.main import main_and_leave

main_and_leave()
