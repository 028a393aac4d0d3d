Instance name : monday
Solution
Route 1 : 1 2
