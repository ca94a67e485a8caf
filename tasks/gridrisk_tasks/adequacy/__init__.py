"""Lost load over a year, on the network: in sequence, by sampled states, or by convolution."""
