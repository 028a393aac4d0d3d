"""What each step of a kernel adds to the work counter, in ticks of about a nanosecond on one core of an AMD EPYC.

The values are a least-squares fit of time to counts, over all presets on instances of 100 to 400 stops.
`python -m benchmarks.budgets` shows how evenly they track time.
"""

ROUTE = 62  # starting to scan a route
POSITION = 10  # a position tried
PLACE = 280  # a request put into a route
SHIFT = 4  # a visit moved or retimed
REFRESH = 8  # a visit rebuilt
COPY = 5  # an entry of a list read or written
CELL = 11  # an entry of a table compared
COMPARE = 12  # a key compared while sorting
NEIGHBOUR = 21  # a route looked up near a request
RELATED = 39  # two requests' similarity
REQUEST = 80  # choosing where a request goes
STEP = 1_300  # an annealing step's draws and bookkeeping
CHILD = 850  # the same for a child
CALL = 11_000  # a turn of a loop in Python
