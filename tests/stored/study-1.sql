BEGIN TRANSACTION;
CREATE TABLE classes (
    name TEXT PRIMARY KEY, position INTEGER NOT NULL, instances TEXT NOT NULL,
    features TEXT, sample TEXT, chosen TEXT);
INSERT INTO "classes" VALUES('north',0,'{"train": {"4d-random-tight-small-train-001": "generated, seed 1311176752, 12 requests", "4d-random-tight-small-train-002": "generated, seed 1311176752, 12 requests"}, "test": {"4d-random-tight-small-test-001": "generated, seed 1974478758, 12 requests", "4d-random-tight-small-test-002": "generated, seed 1974478758, 12 requests", "4d-random-tight-small-test-003": "generated, seed 1974478758, 12 requests", "4d-random-tight-small-test-004": "generated, seed 1974478758, 12 requests", "4d-random-tight-small-test-005": "generated, seed 1974478758, 12 requests"}}','{"version": 1, "instances": 2, "typical": {"requests": 12.0, "depots": 4.0, "window": 0.06464, "load": 0.2931, "travel": 0.0746, "spacing": 0.3571, "unevenness": 1.592}, "spread": {"requests": 1.0, "depots": 1.0, "window": 1.018, "load": 1.053, "travel": 1.019, "spacing": 1.07, "unevenness": 1.03}}','{
  "format": "ggatune.instance/1",
  "name": "4d-random-tight-small-s1974478758-001",
  "locations": [
    {"id": "depot1", "x": 27.02, "y": 33.56},
    {"id": "p1", "x": 5.89, "y": 40.43},
    {"id": "d1", "x": 19.3, "y": 19.61},
    {"id": "p2", "x": 45.21, "y": 18.24},
    {"id": "d2", "x": 56.89, "y": 6.45},
    {"id": "p3", "x": 28.55, "y": 20.73},
    {"id": "d3", "x": -0.83, "y": 59.1},
    {"id": "depot2", "x": 62.95, "y": 26.55},
    {"id": "p4", "x": 64.46, "y": 44.34},
    {"id": "d4", "x": 78.04, "y": 41.25},
    {"id": "p5", "x": 62.2, "y": 29.62},
    {"id": "d5", "x": 51.53, "y": 30.6},
    {"id": "p6", "x": 50.62, "y": 50.54},
    {"id": "d6", "x": 44.79, "y": 5.52},
    {"id": "depot3", "x": 33.79, "y": 59.51},
    {"id": "p7", "x": 59.24, "y": 52.01},
    {"id": "d7", "x": 34.02, "y": 42.14},
    {"id": "p8", "x": 16.04, "y": 56.28},
    {"id": "d8", "x": 35.59, "y": 40.82},
    {"id": "p9", "x": 24.21, "y": 41.51},
    {"id": "d9", "x": 53.44, "y": 87.54},
    {"id": "depot4", "x": 62, "y": 63.3},
    {"id": "p10", "x": 75.26, "y": 81.82},
    {"id": "d10", "x": 60.59, "y": 63.44},
    {"id": "p11", "x": 57.03, "y": 37.07},
    {"id": "d11", "x": 73.7, "y": 39.13},
    {"id": "p12", "x": 33.58, "y": 69.02},
    {"id": "d12", "x": 45.61, "y": 70.76}
  ],
  "vehicles": [
    {"id": "depot1-van", "start": "depot1", "end": "depot1", "capacity": 20, "count": 1, "speed": 1.1, "fixed_cost": 80, "cost_per_distance": 1, "shift": [0, 600], "under_way": false},
    {"id": "depot1-truck", "start": "depot1", "end": "depot1", "capacity": 35, "count": 1, "speed": 0.95, "fixed_cost": 110, "cost_per_distance": 1, "shift": [0, 600], "under_way": false},
    {"id": "depot1-semi", "start": "depot1", "end": "depot1", "capacity": 60, "count": 1, "speed": 0.8, "fixed_cost": 140, "cost_per_distance": 1, "shift": [0, 600], "under_way": false},
    {"id": "depot2-van", "start": "depot2", "end": "depot2", "capacity": 20, "count": 1, "speed": 1.1, "fixed_cost": 80, "cost_per_distance": 1, "shift": [0, 600], "under_way": false},
    {"id": "depot2-truck", "start": "depot2", "end": "depot2", "capacity": 35, "count": 1, "speed": 0.95, "fixed_cost": 110, "cost_per_distance": 1, "shift": [0, 600], "under_way": false},
    {"id": "depot2-semi", "start": "depot2", "end": "depot2", "capacity": 60, "count": 1, "speed": 0.8, "fixed_cost": 140, "cost_per_distance": 1, "shift": [0, 600], "under_way": false},
    {"id": "depot3-van", "start": "depot3", "end": "depot3", "capacity": 20, "count": 1, "speed": 1.1, "fixed_cost": 80, "cost_per_distance": 1, "shift": [0, 600], "under_way": false},
    {"id": "depot3-truck", "start": "depot3", "end": "depot3", "capacity": 35, "count": 1, "speed": 0.95, "fixed_cost": 110, "cost_per_distance": 1, "shift": [0, 600], "under_way": false},
    {"id": "depot3-semi", "start": "depot3", "end": "depot3", "capacity": 60, "count": 1, "speed": 0.8, "fixed_cost": 140, "cost_per_distance": 1, "shift": [0, 600], "under_way": false},
    {"id": "depot4-van", "start": "depot4", "end": "depot4", "capacity": 20, "count": 1, "speed": 1.1, "fixed_cost": 80, "cost_per_distance": 1, "shift": [0, 600], "under_way": false},
    {"id": "depot4-truck", "start": "depot4", "end": "depot4", "capacity": 35, "count": 1, "speed": 0.95, "fixed_cost": 110, "cost_per_distance": 1, "shift": [0, 600], "under_way": false},
    {"id": "depot4-semi", "start": "depot4", "end": "depot4", "capacity": 60, "count": 1, "speed": 0.8, "fixed_cost": 140, "cost_per_distance": 1, "shift": [0, 600], "under_way": false}
  ],
  "requests": [
    {"id": "r1", "quantity": 17, "delivery": {"location": "d1", "window": [240, 264], "service": 8.25}, "pickup": {"location": "p1", "window": [158, 188], "service": 8.25}},
    {"id": "r2", "quantity": 14, "delivery": {"location": "d2", "window": [442, 475], "service": 7.5}, "pickup": {"location": "p2", "window": [318, 355], "service": 7.5}},
    {"id": "r3", "quantity": 13, "delivery": {"location": "d3", "window": [483, 522], "service": 7.25}, "pickup": {"location": "p3", "window": [403, 453], "service": 7.25}},
    {"id": "r4", "quantity": 5, "delivery": {"location": "d4", "window": [537, 566], "service": 5.25}, "pickup": {"location": "p4", "window": [425, 468], "service": 5.25}},
    {"id": "r5", "quantity": 16, "delivery": {"location": "d5", "window": [537, 575], "service": 8}, "pickup": {"location": "p5", "window": [478, 504], "service": 8}},
    {"id": "r6", "quantity": 9, "delivery": {"location": "d6", "window": [439, 476], "service": 6.25}, "pickup": {"location": "p6", "window": [356, 395], "service": 6.25}},
    {"id": "r7", "quantity": 15, "delivery": {"location": "d7", "window": [157, 201], "service": 7.75}, "pickup": {"location": "p7", "window": [96, 145], "service": 7.75}},
    {"id": "r8", "quantity": 16, "delivery": {"location": "d8", "window": [361, 396], "service": 8}, "pickup": {"location": "p8", "window": [196, 240], "service": 8}},
    {"id": "r9", "quantity": 14, "delivery": {"location": "d9", "window": [297, 330], "service": 7.5}, "pickup": {"location": "p9", "window": [175, 208], "service": 7.5}},
    {"id": "r10", "quantity": 5, "delivery": {"location": "d10", "window": [445, 489], "service": 5.25}, "pickup": {"location": "p10", "window": [419, 446], "service": 5.25}},
    {"id": "r11", "quantity": 13, "delivery": {"location": "d11", "window": [166, 195], "service": 7.25}, "pickup": {"location": "p11", "window": [87, 123], "service": 7.25}},
    {"id": "r12", "quantity": 15, "delivery": {"location": "d12", "window": [353, 402], "service": 7.75}, "pickup": {"location": "p12", "window": [236, 284], "service": 7.75}}
  ]
}
','{"bayes": 1}');
CREATE TABLE runs (
    class TEXT, config INTEGER, phase TEXT, instance TEXT, seed INTEGER,
    value REAL, cost REAL, unserved INTEGER, vehicles INTEGER, seconds REAL, work REAL, cause TEXT,
    PRIMARY KEY (class, config, phase, instance, seed));
INSERT INTO "runs" VALUES('north',893241908861892,'train','4d-random-tight-small-train-001',1388159499,1.17241531565389641399e+03,1.17241531565389641399e+03,0,4,5.66808599978685379028e-03,0.005006342,NULL);
INSERT INTO "runs" VALUES('north',893241908861892,'train','4d-random-tight-small-train-002',649148105,1.11121967441269907795e+03,1.11121967441269907795e+03,0,4,4.91416499971819575875e-03,0.005004505,NULL);
INSERT INTO "runs" VALUES('north',893241908861892,'test','4d-random-tight-small-test-004',357676229,1.09734579456347751142e+03,1.09734579456347751142e+03,0,4,4.9931619996641529724e-03,0.005006635,NULL);
INSERT INTO "runs" VALUES('north',349338985690560,'train','4d-random-tight-small-train-001',1388159499,1.17241531565389641399e+03,1.17241531565389641399e+03,0,4,4.81660900004499126225e-03,0.005004077,NULL);
INSERT INTO "runs" VALUES('north',349338985690560,'train','4d-random-tight-small-train-002',649148105,1.11121967441269907795e+03,1.11121967441269907795e+03,0,4,4.66014599987829569727e-03,0.0050081205,NULL);
INSERT INTO "runs" VALUES('north',221391974565319,'train','4d-random-tight-small-train-001',1388159499,1.17241531565389641399e+03,1.17241531565389641399e+03,0,4,4.80334999974729726091e-03,0.0050068755,NULL);
INSERT INTO "runs" VALUES('north',221391974565319,'train','4d-random-tight-small-train-002',649148105,1.13944785825675307935e+03,1.13944785825675307935e+03,0,4,4.86664400068548275157e-03,0.0050054365,NULL);
INSERT INTO "runs" VALUES('north',893241908861892,'test','4d-random-tight-small-test-005',1533613649,1.121552465574578946e+03,1.121552465574578946e+03,0,4,4.66923000021779444068e-03,0.005005731,NULL);
INSERT INTO "runs" VALUES('north',893241908861892,'confirm','4d-random-tight-small-train-001',1006028806,1.17241531565389641399e+03,1.17241531565389641399e+03,0,4,5.01774799977283691987e-03,0.005004242,NULL);
INSERT INTO "runs" VALUES('north',893241908861892,'confirm','4d-random-tight-small-train-002',694281547,1.13595703221215126174e+03,1.13595703221215126174e+03,0,4,4.76178699955198680981e-03,0.0050056755,NULL);
INSERT INTO "runs" VALUES('north',349338985690560,'confirm','4d-random-tight-small-train-001',1006028806,1.17241531565389641399e+03,1.17241531565389641399e+03,0,4,4.63619000038306694477e-03,0.0050054265,NULL);
INSERT INTO "runs" VALUES('north',349338985690560,'confirm','4d-random-tight-small-train-002',694281547,1.11121967441269907795e+03,1.11121967441269907795e+03,0,4,4.68088700017688097432e-03,0.005005155,NULL);
INSERT INTO "runs" VALUES('north',893241908861892,'test','4d-random-tight-small-test-001',1543940871,9.95446437403336403804e+02,9.95446437403336403804e+02,0,4,4.54374299988558050245e-03,0.005004079,NULL);
INSERT INTO "runs" VALUES('north',893241908861892,'test','4d-random-tight-small-test-003',996988216,1.06128763287928700267e+03,1.06128763287928700267e+03,0,4,4.74790600037522381171e-03,0.005006503,NULL);
INSERT INTO "runs" VALUES('north',893241908861892,'test','4d-random-tight-small-test-002',835318946,9.4279028949424014171e+02,9.4279028949424014171e+02,0,4,4.73595899984502466395e-03,0.0050031045,NULL);
INSERT INTO "runs" VALUES('north',349338985690560,'test','4d-random-tight-small-test-004',357676229,1.09734579456347751142e+03,1.09734579456347751142e+03,0,4,5.23401000009471317753e-03,0.005006688,NULL);
INSERT INTO "runs" VALUES('north',349338985690560,'test','4d-random-tight-small-test-005',1533613649,1.121552465574578946e+03,1.121552465574578946e+03,0,4,4.81635900086985202506e-03,0.0050057675,NULL);
INSERT INTO "runs" VALUES('north',349338985690560,'test','4d-random-tight-small-test-001',1543940871,9.95446437403336517515e+02,9.95446437403336517515e+02,0,4,4.72911899942118907347e-03,0.005004043,NULL);
INSERT INTO "runs" VALUES('north',349338985690560,'test','4d-random-tight-small-test-003',996988216,1.01386508908482119296e+03,1.01386508908482119296e+03,0,3,4.70013499943888746201e-03,0.0050041255,NULL);
INSERT INTO "runs" VALUES('north',349338985690560,'test','4d-random-tight-small-test-002',835318946,9.41895599464622478112e+02,9.41895599464622478112e+02,0,4,4.68907899994519539177e-03,0.0050040995,NULL);
INSERT INTO "runs" VALUES('north',0,'test','4d-random-tight-small-test-004',357676229,1.13287253844139513604e+03,1.13287253844139513604e+03,0,4,5.20359500023914733901e-03,0.0050060715,NULL);
INSERT INTO "runs" VALUES('north',0,'test','4d-random-tight-small-test-005',1533613649,1.11104741094323412648e+03,1.11104741094323412648e+03,0,4,4.84925799992197426036e-03,0.005005861,NULL);
INSERT INTO "runs" VALUES('north',0,'test','4d-random-tight-small-test-001',1543940871,1.01965322063814869577e+03,1.01965322063814869577e+03,0,3,4.81525699979101773351e-03,0.005005576,NULL);
INSERT INTO "runs" VALUES('north',0,'test','4d-random-tight-small-test-003',996988216,1.01386508908482119296e+03,1.01386508908482119296e+03,0,3,4.78290899991407059133e-03,0.0050053985,NULL);
INSERT INTO "runs" VALUES('north',0,'test','4d-random-tight-small-test-002',835318946,9.74944433892881761466e+02,9.74944433892881761466e+02,0,4,5.01917000019602710381e-03,0.0050062945,NULL);
CREATE TABLE study (id TEXT NOT NULL, version TEXT NOT NULL, definition TEXT NOT NULL);
INSERT INTO "study" VALUES('f775324bbfdb45439b757207d8b843da','0.1.0','{"name": "stored", "seed": 1, "target": {"solver": "gga", "config": "ruether-rieck", "objective": "cost", "params": {"population": 50, "construction": {"best": 0.25, "random": 0.5, "regret": 0.25, "earliest_window": 0.0, "seeds": 0.0}, "seed_share": 0.8, "seed_distance": 0.75, "seed_spacing": 0.25, "replacement": "generational", "mating_pool": 1.5, "elite": 0.05, "tournament_size": 2, "selection_pressure": 1.0, "crossover_rate": 1.0, "crossover": {"inner": 0.5, "outer": 0.5, "region": 0.0, "best_cost_route": 0.0, "uniform": 0.0}, "mutation_rate": 0.3, "vehicle_mutation": {"cost_per_request": 0.4, "fewest_requests": 0.4, "random_vehicle": 0.1, "random_position": 0.1}, "request_mutation": {"history": 0.6, "similarity": 0.4, "window_swap": 0.0, "uniform": 0.0}, "request_share_start": 0.1, "request_share_end": 0.8, "removal_share": 0.25, "history_decay": 0.9, "similarity_distance": 9.0, "similarity_opening": 1.5, "similarity_closing": 1.5, "similarity_quantity": 2.0, "gene_rate_start": 0.2, "gene_rate_end": 0.1, "swap_rate": 0.2, "repair": {"greedy": 0.55, "regret2": 0.25, "regret3": 0.1, "regret4": 0.05, "regret_all": 0.05, "random_order": 0.0}, "tabu_rate": 0.0, "max_children": 0, "stall_children": 0, "education_steps": 0, "founder_work": 0.0, "start_temperature": 2.0, "child_temperature": 1.0, "end_temperature": 0.05, "removed_stops": 10.0, "string_length": 10.0, "split_rate": 0.0, "blink_rate": 0.0, "near_routes": 0, "trade_rate": 0.0, "close_rate": 0.0, "fleet_share": 0.0, "partition_share": 0.0}}, "budget": {"work": 0.005}, "space": {"vehicle_mutation": {"weights": ["cost_per_request", "fewest_requests", "random_vehicle", "random_position"], "default": {"cost_per_request": 0.4, "fewest_requests": 0.4, "random_vehicle": 0.1, "random_position": 0.1}}, "request_mutation": {"weights": ["history", "similarity"], "default": {"history": 0.6, "similarity": 0.4}}, "repair": {"weights": ["greedy", "regret2", "regret3", "regret4", "regret_all"], "default": {"greedy": 0.55, "regret2": 0.25, "regret3": 0.1, "regret4": 0.05, "regret_all": 0.05}}}, "start": {"vehicle_mutation": {"cost_per_request": 0.4, "fewest_requests": 0.4, "random_vehicle": 0.1, "random_position": 0.1}, "request_mutation": {"history": 0.6, "similarity": 0.4}, "repair": {"greedy": 0.55, "regret2": 0.25, "regret3": 0.1, "regret4": 0.05, "regret_all": 0.05}}, "tuner": {"method": "bayes", "trials": 3, "initial": 3, "seeds": 1, "test_seeds": 1, "runs": null, "race": true, "finalists": 2, "batch": 2, "length_scales": "fitted", "incumbent": "posterior", "candidates": "local"}, "baselines": ["alns"]}');
CREATE TABLE trials (
    class TEXT, method TEXT, number INTEGER, params TEXT NOT NULL, status TEXT NOT NULL, score REAL, runs INTEGER,
    confirm_score REAL, confirm_runs INTEGER, cause TEXT,
    PRIMARY KEY (class, method, number));
INSERT INTO "trials" VALUES('north','bayes',2,'{"vehicle_mutation": {"cost_per_request": 0.414317, "fewest_requests": 0.226958, "random_vehicle": 0.142599, "random_position": 0.216126}, "request_mutation": {"history": 0.821341, "similarity": 0.178659}, "repair": {"greedy": 0.089763, "regret2": 0.077034, "regret3": 0.421314, "regret4": 0.407222, "regret_all": 0.004667}}','complete',1.27014417104219911464e-02,2,NULL,0,NULL);
INSERT INTO "trials" VALUES('north','bayes',0,'{"vehicle_mutation": {"cost_per_request": 0.4, "fewest_requests": 0.4, "random_vehicle": 0.1, "random_position": 0.1}, "request_mutation": {"history": 0.6, "similarity": 0.4}, "repair": {"greedy": 0.55, "regret2": 0.25, "regret3": 0.1, "regret4": 0.05, "regret_all": 0.05}}','complete',0.0,2,1.11307234604743447714e-02,2,NULL);
INSERT INTO "trials" VALUES('north','bayes',1,'{"vehicle_mutation": {"cost_per_request": 0.084804, "fewest_requests": 0.252086, "random_vehicle": 0.485248, "random_position": 0.177862}, "request_mutation": {"history": 0.262245, "similarity": 0.737755}, "repair": {"greedy": 0.071898, "regret2": 0.050489, "regret3": 0.340508, "regret4": 0.014642, "regret_all": 0.522463}}','complete',0.0,2,0.0,2,NULL);
COMMIT;
PRAGMA user_version = 1;
