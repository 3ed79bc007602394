"""The regression gate: is anything in a run worse than in a baseline?"""
