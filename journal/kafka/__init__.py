"""The logs on Kafka: each is a topic with one partition, and each message is one entry.

May import the rest of `journal`, but for `running`.
"""
