"""Prints the seconds that PyTorch takes, on one core, for one epoch of the paper's encoder-decoder at the homestead panel's size."""

import statistics
import time

import torch
from torch import nn

SERIES, UNITS, WINDOW, TRAINING, VALIDATION, BATCH = 19, 128, 9, 155, 39, 32


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first = nn.LSTMCell(SERIES, UNITS)
        self.second = nn.LSTM(UNITS, UNITS)
        self.decoder = nn.GRU(UNITS, UNITS)
        self.output = nn.Linear(UNITS, SERIES)

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        # nn.LSTM has no recurrent dropout, so the first layer is a loop with fixed masks.
        state = cell = torch.zeros(x.size(1), UNITS)
        x = x * nn.functional.dropout(torch.ones(x.size(1), SERIES), 0.5, self.training)
        mask = nn.functional.dropout(torch.ones_like(state), 0.5, self.training)
        states = []
        for step in x:
            state, cell = self.first(step, (state * mask, cell))
            states.append(state)
        context = self.second(torch.stack(states))[0][-1:]
        return self.output(self.decoder(context)[0][0])


def main() -> None:
    torch.set_num_threads(1)
    network = Network()
    adam = torch.optim.Adam(network.parameters(), 0.001)
    x, y = torch.randn(WINDOW, TRAINING + VALIDATION, SERIES), torch.randn(TRAINING + VALIDATION, SERIES)

    def loss(rows: torch.Tensor) -> torch.Tensor:
        return (network(x[:, rows]) - y[rows]).square().mean() + 0.01 * network.output.weight.square().sum()

    seconds = []
    for _ in range(40):
        started = time.perf_counter()
        network.train()
        for rows in torch.randperm(TRAINING).split(BATCH):
            adam.zero_grad()
            loss(rows).backward()
            adam.step()
        network.eval()
        with torch.no_grad():
            loss(torch.arange(TRAINING, TRAINING + VALIDATION))
        seconds.append(time.perf_counter() - started)
    print(statistics.median(seconds))


if __name__ == "__main__":
    main()
