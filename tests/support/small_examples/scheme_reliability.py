SMALL = {
    "digital-scheme": {
        "scheme-reliability.most_samples": 200,
        "markov.full_chain.structure": "set_1",
    },
    "generation-rejection": {"generation_rejection.outputs_mw": [0, 300, 450, 600]},
    "rejection-logic": {},
}

NO_INDICES = (
    # The work that was done.
    "samples",
    # The draws that an error comes from.
    "*_by_batch",
)
