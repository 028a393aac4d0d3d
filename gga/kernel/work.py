"""What each step of a kernel adds to the work counter, in ticks of about a nanosecond.

`python -m benchmarks.budgets` shows how evenly they track time.
"""

TICKS_PER_UNIT = 1_000_000_000

ROUTE = 14  # starting to scan a route
POSITION = 3  # a position tried
PLACE = 50  # a request put into a route
SHIFT = 3  # a visit moved or retimed
REFRESH = 7  # a visit rebuilt
COPY = 1  # an entry of a list read or written
CELL = 2  # an entry of a table compared
COMPARE = 4  # a key compared while sorting
NEIGHBOUR = 4  # a route looked up near a request
RELATED = 9  # two requests' similarity
REQUEST = 40  # choosing where a request goes
STEP = 350  # an annealing step's draws and bookkeeping
CHILD = 400  # the same for a child
CALL = 3_000  # a turn of a loop in Python
SETUP = 400_000  # building the arrays, apart from the matrices
SETUP_CELL = 10  # an entry of the distance matrix, neighbour lists included
PROGRAM = 4_000_000  # a call of HiGHS
PROGRAM_ENTRY = 1_200  # an entry of the linear program's matrix
BRANCHING_ENTRY = 20_000  # one of the integer program's
COLUMN = 30_000  # what a pooled route adds to both, roughly; for planning only
