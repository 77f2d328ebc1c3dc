"""Events in, decisions out: intake, the processor, alert policy and the engines that run them."""
