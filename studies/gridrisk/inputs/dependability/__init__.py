"""Components, fault trees and Markov models, which scheme-reliability assesses and schemes name."""
