import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.*;
import java.util.concurrent.*;
import java.util.function.Consumer;
import java.util.zip.CRC32;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.WakeupException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** An order system's way to the monitor, for one manager. It fails closed. Many threads may share it. */
public final class Gate implements AutoCloseable {
    public static final ObjectMapper JSON = new ObjectMapper();
    private static final System.Logger LOG = System.getLogger("Gate");
    private static final Duration SILENCE = Duration.ofSeconds(5);

    /**
     * The verdict is the monitor's, or else not_sent or no_answer, and then `decision` is a missing node.
     * `orders` has the decisions on a basket's orders, by id.
     */
    public record Answer(String verdict, JsonNode decision, Map<String, JsonNode> orders) {
        /** Send an order to the venue on nothing else. */
        public boolean mayTrade() {
            return (verdict.equals("pass") || verdict.equals("warn")) && !decision.has("dry_run");
        }

        private static Answer without(String why) {
            return new Answer(why, JSON.missingNode(), Map.of());
        }
    }

    /** An order, an amend or a basket. It never changes, so asking again is a repeat. */
    public static final class Request {
        private final ObjectNode event;
        private final Duration patience;
        private final Map<String, JsonNode> orders = new ConcurrentHashMap<>();
        private volatile CompletableFuture<JsonNode> decision;
        private boolean answered;
        private boolean abandoned;

        private Request(ObjectNode event, Duration patience) {
            this.event = event;
            this.patience = patience;
        }

        /** Write this to your own log before you ask. */
        public String json() {
            return event.toString();
        }
    }

    private record Key(String date, String id, boolean dryRun) {
        static Key of(JsonNode message, String idField) {
            boolean dryRun = message.path("dry_run").asBoolean();
            return new Key(message.path("date").asText(), message.path(idField).asText(), dryRun);
        }
    }

    private record Heartbeat(Instant time, String date) {}

    private final String prefix;
    private final String manager;
    private final Consumer<JsonNode> listener;
    private final KafkaProducer<byte[], byte[]> producer;
    private final KafkaConsumer<byte[], byte[]> consumer;
    private final Thread reader = new Thread(this::read, "gate-reader");
    private final ExecutorService canceller = Executors.newSingleThreadExecutor();
    private final Map<String, Integer> partitions = new HashMap<>();
    private final Map<String, long[]> latestOutputs = new HashMap<>();
    private final Map<Key, Request> waiting = new ConcurrentHashMap<>();
    private final TreeMap<String, Set<String>> usedIds = new TreeMap<>();
    private final Map<String, String> lastingIds = new HashMap<>(); // Each is taken through its valid_until.
    private final Set<JsonNode> unsentCancels = ConcurrentHashMap.newKeySet();
    private volatile Heartbeat heartbeat = new Heartbeat(Instant.EPOCH, null);

    /**
     * `connection` has bootstrap.servers, and any settings for TLS and SASL. `listener` gets each decision,
     * order alert and reject once, dry runs aside. It runs on the thread that reads answers: do not block it.
     */
    public Gate(Map<String, ?> connection, String prefix, String manager, Consumer<JsonNode> listener) {
        this.prefix = prefix;
        this.manager = manager;
        this.listener = listener;

        // By default a client waits 30 s on a broker that hangs, and may not look for new leaders for 5 min.
        Map<String, Object> both = new HashMap<>(connection);
        both.put("request.timeout.ms", 5_000);
        both.put("socket.connection.setup.timeout.ms", 3_000);
        both.put("socket.connection.setup.timeout.max.ms", 5_000);
        both.put("metadata.max.age.ms", 3_000);

        Map<String, Object> writing = new HashMap<>(both);
        writing.put("enable.idempotence", true);
        writing.put("acks", "all");
        writing.put("linger.ms", 0);
        writing.put("max.block.ms", 5_000); // Or send() itself may block for a minute.
        writing.put("metadata.max.idle.ms", Integer.MAX_VALUE); // So that it need not, after a quiet spell.
        writing.put("delivery.timeout.ms", 30_000);
        writing.put("max.request.size", 8 << 20); // The monitor's limit on an event.

        // No group: every instance must see every decision.
        Map<String, Object> reading = new HashMap<>(both);
        reading.put("allow.auto.create.topics", false);
        reading.put("default.api.timeout.ms", 30_000);

        consumer = new KafkaConsumer<>(reading, new ByteArrayDeserializer(), new ByteArrayDeserializer());
        producer = new KafkaProducer<>(writing, new ByteArraySerializer(), new ByteArraySerializer());
        try {
            findPartitions();
        } catch (RuntimeException error) {
            producer.close(Duration.ZERO);
            consumer.close();
            throw error;
        }
        reader.start();
    }

    private void findPartitions() {
        List<TopicPartition> outputs = new ArrayList<>();
        for (String name : List.of("decisions", "alerts.orders", "rejects", "heartbeats")) {
            var found = consumer.partitionsFor(prefix + "." + name);
            if (found.isEmpty()) throw new KafkaException("there is no topic " + prefix + "." + name);
            found.forEach(each -> outputs.add(new TopicPartition(each.topic(), each.partition())));
        }
        consumer.assign(outputs);
        consumer.seekToEnd(outputs);
        outputs.forEach(consumer::position); // The seek is lazy, and a quick answer would be missed.

        CRC32 hash = new CRC32(); // Java's own partitioner would choose another partition.
        hash.update(manager.getBytes(UTF_8));
        for (String name : List.of("orders", "trades")) {
            partitions.put(name, (int) (hash.getValue() % producer.partitionsFor(prefix + "." + name).size()));
        }
    }

    /** The monitor's date. Empty while it is silent, as it also is for a second after the start. */
    public Optional<String> today() {
        Heartbeat last = heartbeat;
        return last.time.plus(SILENCE).isAfter(Instant.now()) ? Optional.ofNullable(last.date) : Optional.empty();
    }

    /** `fields` needs a type, a date and an id that is new on that date. Ask at once: it expires. */
    public Request prepare(ObjectNode fields, Duration patience) {
        ObjectNode event = fields.deepCopy().put("manager", manager);
        event.put("expires", Instant.now().plus(patience).toString());
        String date = text(event, "date");
        List<JsonNode> parts = new ArrayList<>(List.of(event));
        if (text(event, "type").equals("basket")) event.path("orders").forEach(parts::add);
        List<String> ids = parts.stream().map(part -> text(part, "id")).toList();
        synchronized (usedIds) {
            // Under a used id, an old decision could pass a new order, or a time-out cancel a working one.
            Set<String> used = usedIds.computeIfAbsent(date, day -> new HashSet<>());
            for (String id : ids) {
                if (used.contains(id) || lastingIds.getOrDefault(id, "").compareTo(date) >= 0) {
                    throw new IllegalArgumentException("the id " + id + " is not new");
                }
            }
            used.addAll(ids);
            for (JsonNode part : parts) {
                if (!part.hasNonNull("valid_until")) continue;
                String order = text(part, part.has("order") ? "order" : "id"); // An amend may extend its order.
                lastingIds.merge(order, text(part, "valid_until"), (a, b) -> a.compareTo(b) > 0 ? a : b);
            }
            today().filter(day -> !usedIds.headMap(day).isEmpty()).ifPresent(day -> {
                usedIds.headMap(day).clear();
                lastingIds.values().removeIf(last -> last.compareTo(day) < 0);
            });
        }
        return new Request(event, patience);
    }

    /** Waits for the request's patience, or for max.block.ms if that is longer. Then it cancels. */
    public Answer ask(Request request) {
        synchronized (request) {
            if (request.abandoned) return Answer.without("no_answer");
            Key key = Key.of(request.event, "id");
            // Another date would be stale, in a decision that has the monitor's date and so would not match.
            if (today().filter(date -> request.answered || date.equals(key.date)).isEmpty()) {
                return Answer.without("not_sent");
            }
            long deadline = System.nanoTime() + request.patience.toNanos();
            request.decision = new CompletableFuture<>();
            waiting.put(key, request);
            try {
                send("orders", request.event).get(deadline - System.nanoTime(), NANOSECONDS);
                JsonNode decision = request.decision.get(deadline - System.nanoTime(), NANOSECONDS);
                request.answered = true;
                return new Answer(decision.path("verdict").asText(), decision, Map.copyOf(request.orders));
            } catch (InterruptedException | ExecutionException | TimeoutException | KafkaException error) {
                if (error instanceof InterruptedException) Thread.currentThread().interrupt();
                LOG.log(Level.WARNING, "no answer to {0}: {1}", key.id, error);
                giveUp(request, key);
                return Answer.without("no_answer");
            } finally {
                waiting.remove(key);
            }
        }
    }

    /** A request that timed out may still be approved, so each of its orders is cancelled. */
    private void giveUp(Request request, Key key) {
        String type = text(request.event, "type");
        // An order that had its answer, or that an amend names, may be at the venue: it must stay reserved.
        if (request.answered || key.dryRun || type.equals("amend")) return;
        request.abandoned = true;
        List<ObjectNode> cancels = new ArrayList<>();
        for (JsonNode order : type.equals("basket") ? request.event.path("orders") : List.of(request.event)) {
            cancels.add(cancel(text(order, "id"), key.date, BigDecimal.ZERO).put("manager", manager));
        }
        unsentCancels.addAll(cancels);
        canceller.submit(() -> {
            while (true) {
                try {
                    for (Future<?> stored : cancels.stream().map(each -> send("orders", each)).toList()) stored.get();
                    cancels.forEach(unsentCancels::remove);
                    return null;
                } catch (ExecutionException | KafkaException error) {
                    LOG.log(Level.WARNING, "still trying to cancel {0}: {1}", key.id, error);
                    SECONDS.sleep(1);
                }
            }
        });
    }

    /**
     * Sends a fill, a bust or a cancel, also while the monitor is silent, and returns once Kafka has it.
     * After an exception send the same again, until it returns: a repeat counts once.
     */
    public void report(ObjectNode event) throws ExecutionException, InterruptedException {
        send("trades", event.deepCopy().put("manager", manager)).get();
    }

    /** With all of the order's terms, so that it is booked even if the monitor does not know the order. */
    public static ObjectNode fill(ObjectNode order, String id, String date, BigDecimal quantity, BigDecimal price) {
        ObjectNode fill = order.deepCopy().remove(List.of("valid_until", "expires", "price"));
        fill.put("type", "fill").put("id", id).put("order", text(order, "id")).put("date", date);
        fill.put("quantity", quantity.toPlainString());
        return price == null ? fill : fill.put("price", price.toPlainString()); // A repo or deposit has none.
    }

    /** For when the venue confirms that the order is over. `filled` is the total that traded. */
    public static ObjectNode cancel(String order, String orderDate, BigDecimal filled) {
        ObjectNode cancel = JSON.createObjectNode().put("type", "cancel").put("order", order);
        return cancel.put("date", orderDate).put("filled", filled.toPlainString());
    }

    private Future<?> send(String topic, JsonNode event) {
        byte[] key = manager.getBytes(UTF_8), value = event.toString().getBytes(UTF_8);
        return producer.send(new ProducerRecord<>(prefix + "." + topic, partitions.get(topic), key, value));
    }

    /** Should this thread die, no heartbeat is heard, and so no order is sent. */
    private void read() {
        try (consumer) {
            while (true) {
                for (var record : consumer.poll(Duration.ofSeconds(1))) {
                    try {
                        JsonNode output = JSON.readTree(record.value());
                        if (output.path("manager").asText().equals(manager)) hear(record.topic(), output);
                    } catch (IOException | RuntimeException error) {
                        LOG.log(Level.ERROR, "could not handle a record of " + record.topic(), error);
                    }
                }
            }
        } catch (WakeupException closing) {
            // Asked for by close().
        }
    }

    private void hear(String topic, JsonNode output) {
        String type = text(output, "type");
        if (type.equals("heartbeat")) {
            // By its own time, so that a backlog of old ones is no sign of life.
            Instant sent = Instant.parse(text(output, "time")), now = Instant.now();
            heartbeat = new Heartbeat(sent.isBefore(now) ? sent : now, output.path("date").textValue());
            return;
        }
        if (type.equals("decision")) {
            // The key keeps out another day's decision with this id, and somebody's dry run.
            boolean inBasket = output.has("basket");
            Request request = waiting.get(Key.of(output, inBasket ? "basket" : "request"));
            if (request != null && inBasket) request.orders.put(text(output, "request"), output);
            else if (request != null) request.decision.complete(output);
        }
        // Only now are duplicates dropped, since the answer to a repeat is one.
        long[] position = position(text(output, "id"));
        if (Arrays.compare(position, latestOutputs.get(topic)) > 0) {
            latestOutputs.put(topic, position);
            if (!output.has("dry_run")) listener.accept(output);
        }
    }

    /** An id is MANAGER:SEQ:N, or after a restore MANAGER:gGENERATION:SEQ:N. These only ever rise. */
    private long[] position(String id) {
        String rest = id.substring(manager.length() + 1);
        String numbers = rest.startsWith("g") ? rest.substring(1) : "0:" + rest;
        return Arrays.stream(numbers.split(":")).mapToLong(Long::parseLong).toArray();
    }

    private static String text(JsonNode message, String field) {
        if (!message.path(field).isTextual()) throw new IllegalArgumentException(field + " must be text");
        return message.get(field).textValue();
    }

    /** Call it once no thread is asking. It throws if a cancel could not be delivered. */
    @Override
    public void close() throws InterruptedException {
        canceller.shutdown();
        try {
            canceller.awaitTermination(30, SECONDS);
        } finally {
            canceller.shutdownNow();
            consumer.wakeup();
            producer.close(Duration.ofSeconds(5));
        }
        reader.join();
        if (!unsentCancels.isEmpty()) throw new IllegalStateException("still to be sent: " + unsentCancels);
    }
}
