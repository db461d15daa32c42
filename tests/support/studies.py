"""Studies written as text, which go through the real readers."""

from service import read_study

# A - B - C - D, where each link takes a quarter of an hour.
CORRIDOR = {
    "study.toml": "period_hours = 2",
    "links.csv": "from,to,time\nA,B,15\nB,C,15\nC,D,15",
    "demand.csv": "from,to,demand\nA,D,150\nB,C,250\nA,B,40",
    "fleet.csv": "type,capacity,trains,cost_per_hour,fixed_cost\nunit,100,10,10,3",
}
# Two villages, 4 and 8 km along a line of 12.
VILLAGES = {
    "study.toml": "max_stations = 1\ndwell_seconds = 30\nthrough_riders = 1000",
    "existing.csv": "id,x,y\nWest,0,0\nEast,12,0",
    "zones.csv": "id,x,y,population\nnear,4,0.3,900\nfar,8,0.4,500",
    "candidates.csv": "id,x,y\nfour,4,0\neight,8,0",
}
# C is 5 km north of A and 13 from B, which is 12 km east of A. D is far off, and has one passenger.
FORK = {
    "study.toml": """revenue_per_km = 10
cost_per_km = 2
hub_discount = 0.5
transfer_hours = 0.1
max_line_km = 12.5
hub = {lines = 1, max_stations = 2, station_cost = 100, track_cost_per_km = 30, speed_kmh = 60}
spoke = {lines=1, max_stations=1, station_cost=50, track_cost_per_km=10, speed_kmh=25, capacity=50}""",
    "stops.csv": "id,x,y\nA,0,0\nB,12,0\nC,0,5\nD,-9,9",
    "demand.csv": "from,to,demand\nA,B,100\nC,B,80\nD,A,1",
}
# Three minutes from A to B, and 600 passengers an hour each way.
SHUTTLE = {
    "study.toml": 'periods = ["06:00", "16:00"]\ncapacity = 100\nmin_headway = 120\nmax_headway = 360',
    "stops.csv": "id,run_seconds\nA,180\nB,",
    "demand.csv": "from,to,demand\nA,B,6000\nB,A,6000",
}


def write_study(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        if content is not None:
            (folder / name).write_text(content + "\n", "utf-8")
    return folder


def study(kind, folder, files=None, *overrides, store=None):
    return read_study(kind, write_study(folder, files) if files else folder, overrides, store=store)[0]
