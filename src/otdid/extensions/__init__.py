"""All that the target `extensions` computes and draws: experiments beyond the paper."""
