"""Compiled code that anneals slicing trees and sizes rectangles."""
