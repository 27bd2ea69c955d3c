"""From losses to money: legs, pricers, simulation and waterfalls."""
