Instance name : orders
Authors       : ggatune
Reference     : ggatune 0.1.0
Vehicle ids   : ["van-north", "truck-south"]
Solution
Route 1 : 7 3 11 15 8 2 16 10 5 13
Route 2 : 1 4 12 6 9 14
