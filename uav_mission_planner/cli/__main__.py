import sys

from uav_mission_planner.cli.main import main

sys.exit(main())
