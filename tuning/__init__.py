"""Tune a solver for classes of instances, and judge the result on instances held out."""
