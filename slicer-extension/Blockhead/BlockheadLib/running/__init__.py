"""The engine's life, and a fit on a worker thread. Nothing here touches the scene."""
